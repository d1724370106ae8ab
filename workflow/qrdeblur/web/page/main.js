// The ways in which a file comes to the page.

import { Batch } from "./batch.js";
import { scan } from "./camera.js";
import { sentence } from "./dom.js";
import { chosenFolder, transferred } from "./folders.js";
import { connect } from "./server.js";

const byId = (id) => document.getElementById(id);
let connection = null;

/** Connects again after a failure, since the server may be back. */
function connected() {
  connection ??= connect().then(
    (limits) => new Batch(limits),
    (error) => {
      connection = null;
      throw error;
    },
  );
  return connection;
}

async function add(getFiles) {
  byId("notice").textContent = "";
  try {
    const batch = await connected();
    batch.add(await getFiles());
  } catch (error) {
    byId("notice").textContent = sentence(error.message);
  }
}

function addTransferred(transfer) {
  const files = transferred(transfer);
  files.catch(() => {}); // `add` reports it, once it has connected.
  add(() => files);
}

for (const [button, input, prepared] of [["choose", "files", (files) => files], ["choose-folder", "folder", chosenFolder]]) {
  byId(button).onclick = () => byId(input).click();
  byId(input).onchange = ({ target }) => {
    const files = [...target.files];
    target.value = ""; // so that the same file can be chosen again
    add(() => prepared(files));
  };
}
byId("example").onclick = () =>
  add(async () => [new File([await (await fetch("page/example.jpg")).blob()], "example.jpg")]);
byId("use-camera").onclick = async ({ target }) => {
  target.disabled = true;
  await add(async () => [await scan()].filter(Boolean));
  target.disabled = false;
  if (!document.activeElement.closest(".card")) target.focus();
};

// Without these, the browser would leave the page for whatever is dropped on it.
addEventListener("dragover", (event) => {
  event.preventDefault();
  document.body.classList.add("dragging");
});
addEventListener("dragleave", () => document.body.classList.remove("dragging"));
addEventListener("drop", (event) => {
  event.preventDefault();
  document.body.classList.remove("dragging");
  addTransferred(event.dataTransfer);
});
addEventListener("paste", (event) => {
  if (event.clipboardData.files.length || !event.target.closest?.("input")) addTransferred(event.clipboardData);
});

add(() => []);
