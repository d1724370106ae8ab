// What a record means for the user, and what to try next.

import { counted, sentence } from "./dom.js";

const MARK = "Mark the code's corners on the picture.";
const EXPECT = "If you know most of its text, type the expected form below.";
const LONGER = "Give it more seconds below.";
const RETAKE = "Take another picture: closer, steadier, and without glare. A short clip can be better still.";

/** `{reason, tips}`, or null if nothing is amiss. */
export function advice(record) {
  const longer = record.timed_out ? [LONGER] : [];
  const diagnosed = record.diagnoses.slice(0, 1).map((diagnosis) => diagnosis.advice);
  const failure = (tips) => ({ reason: sentence(record.error), tips });
  switch (record.status) {
    case "not_found":
      return failure([MARK, ...longer, EXPECT, RETAKE]);
    case "not_recovered":
      return failure([...diagnosed, ...longer, EXPECT, MARK]);
    case "bad_file":
      return isLocked(record) ? { reason: "The PDF is locked.", tips: ["Give its password below."] } : failure([]);
  }
  if (record.unrecovered.length) {
    const reason = `${counted(record.unrecovered.length, "more code")} could not be recovered.`;
    return { reason, tips: [...longer, EXPECT, MARK] };
  }
  return record.timed_out ? { reason: "Time ran out, so there may be more codes.", tips: longer } : null;
}

export function isLocked(record) {
  return record.error?.startsWith("the PDF is locked") ?? false;
}

/** For each of a file's failures, a word or two. */
export function causes(record) {
  const whole = { not_found: "no code found", bad_file: "bad file", interrupted: "not finished" }[record.status];
  return [...record.diagnoses.map((diagnosis) => diagnosis.cause), ...(whole ? [whole] : [])];
}

/** What else there is to know about one code. */
export function remarks(code) {
  const measures = [
    code.pitch !== null && `${code.pitch.toFixed(1)} pixels a module`,
    code.blur !== null && `a blur of ${code.blur.toFixed(1)} modules`,
    code.correction !== null && `${Math.round(100 * code.correction)}% of its error correction used`,
  ];
  return [
    code.version && `Version ${code.version}, level ${code.level}, mask ${code.mask}: ${measures.filter(Boolean).join(", ")}.`,
    code.hinted && "It was read with the help of the expected form.",
    code.part && `This is part ${code.part.number} of a message in ${code.part.total} codes.`,
    code.encoding_guessed && code.encoding !== "utf-8" && `Its character set was guessed as ${code.encoding}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
