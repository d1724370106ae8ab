// The files of whatever was dropped or chosen. Those of a folder are named by their paths within it.

const NO_PICTURE = /(^|\/)\.|\.(csv|db|docx?|html?|ini|json|log|md|txt|xlsx?|xml|xmp|ya?ml|zip)$/i;
const byName = new Intl.Collator("en", { numeric: true });

/** Call it at once, since a transfer is emptied as soon as its event ends. */
export async function transferred(transfer) {
  const items = [...transfer.items].filter((item) => item.kind === "file");
  const found = items.map((item) => ({ entry: item.webkitGetAsEntry(), file: item.getAsFile() }));
  if (!found.length) throw new Error("that was text or a link. Copy or save the picture itself");
  const lists = found.map(async ({ entry, file }) => (entry?.isDirectory ? pictures(await filesIn(entry)) : [file]));
  return (await Promise.all(lists)).flat();
}

export function chosenFolder(files) {
  return pictures(files.map((file) => new File([file], file.webkitRelativePath)));
}

function pictures(files) {
  const kept = files.filter((file) => !NO_PICTURE.test(file.name));
  if (!kept.length) throw new Error("the folder holds no pictures");
  return kept.sort((a, b) => byName.compare(a.name, b.name));
}

async function filesIn(entry) {
  if (entry.isFile) return [new File([await new Promise((...ends) => entry.file(...ends))], entry.fullPath.slice(1))];
  const [reader, files] = [entry.createReader(), []];
  // A long folder comes in parts, and an empty one ends it.
  for (let part; (part = await new Promise((...ends) => reader.readEntries(...ends))).length; ) {
    for (const each of part) files.push(...(await filesIn(each)));
  }
  return files;
}
