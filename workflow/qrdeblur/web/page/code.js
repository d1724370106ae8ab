// One code beside its picture: the payload, and the code before and after.

import { fromTemplate, printable } from "./dom.js";

const COPIED_FOR = 2000; // milliseconds

export class CodeView {
  /** `text` is null for a code that was not read. `stem` begins the names of the saved images. */
  constructor(label, text, remarks, stem) {
    this.element = fromTemplate("code");
    this.stem = stem;
    const [number, payload, copy] = this.element.querySelector(".line").children;
    number.textContent = label;
    payload.textContent = text === null ? "Found, but not read." : printable(text);
    copy.hidden = text === null;
    copy.onclick = () => copyText(text, payload, copy);
    for (const each of [this.element, number]) each.classList.toggle("unread", text === null);
    this.element.querySelector(".remarks").textContent = remarks;
  }

  /** `kind` is "seen", "blur" or "restored". */
  showImage(kind, url) {
    const figure = this.element.querySelector(`.${kind}`);
    figure.hidden = false;
    figure.querySelector("img").src = url;
    const download = `${this.stem}-${kind}.png`;
    Object.assign(figure.querySelector("a"), { href: url, download });
  }
}

async function copyText(text, shown, button) {
  try {
    await navigator.clipboard.writeText(text);
    button.textContent = "Copied";
  } catch {
    // Browsers keep the clipboard from a page that came from another machine without HTTPS.
    getSelection().selectAllChildren(shown);
    button.textContent = "Selected";
  }
  setTimeout(() => (button.textContent = "Copy"), COPIED_FOR);
}
