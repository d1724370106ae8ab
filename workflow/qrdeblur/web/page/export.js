// The batch as a file.

// As in qrdeblur.reader.table, and a test holds the two together.
const COLUMNS = [
  ...["file", "status", "page", "time", "text", "base64", "hinted", "error", "method"],
  ...["version", "level", "mask", "pitch", "blur", "correction", "unrecovered", "cause", "advice"],
];

// These follow `as_text` in qrdeblur.text.
const FORMULA = /^[\s\x1c-\x1f\x85]*[=+\-@'＝＋－＠]/;
const CONSTANT = /^\s*(true|false|#[\w/]+[!?]?)\s*$/i;
const COUNT = /^(0|[1-9][0-9]{0,10})$/;
const NUMERALS = /(?<=[\d.,])[etz]|(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}|(?<=[\d ])[ap]m?\b/gi;

/** Put an apostrophe before text that a spreadsheet would run as a formula, or would not give back unchanged. */
export function asText(value) {
  const isNumeric = /\p{Nd}/u.test(value) && !/\p{L}/u.test(value.replace(NUMERALS, ""));
  return (isNumeric && !COUNT.test(value)) || CONSTANT.test(value) || FORMULA.test(value) ? `'${value}` : value;
}

/** A row for each code, and one for each file that gave none. The byte order mark tells Excel that it is UTF-8. */
export function asCsv(records) {
  const rows = records.flatMap((record) =>
    (record.codes.length ? record.codes : [record.diagnoses[0]]).map((each) => ({ ...record, unrecovered: record.unrecovered.length, ...each })),
  );
  const cell = (value) => (typeof value === "string" ? `"${asText(value).replaceAll('"', '""')}"` : (value ?? ""));
  const lines = [COLUMNS, ...rows.map((row) => COLUMNS.map((column) => cell(row[column])))];
  return `\ufeff${lines.map((line) => `${line.join()}\r\n`).join("")}`;
}

export function asJson(records) {
  return `${JSON.stringify(records, null, 2)}\n`;
}

export function save(name, type, text) {
  const url = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href: url, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(url), 60_000);
}
