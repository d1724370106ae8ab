// One file's line in the batch's table, under which its card can be opened.

import { advice, causes } from "./advice.js";
import { element, fromTemplate, printable } from "./dom.js";

const MOST_PAYLOADS = 3;

export class Row {
  constructor(card) {
    this.card = card;
    this.element = fromTemplate("row");
    this.opener = this.element.querySelector("button");
    this.opener.textContent = printable(card.file.name);
    this.opener.onclick = () => this.setOpen(!card.isOpen);
    this.element.querySelector(".details td").append(card.element);
    this.setOpen(false);
  }

  setOpen(isOpen) {
    this.opener.ariaExpanded = isOpen;
    this.element.querySelector(".details").hidden = !isOpen;
    this.card.setOpen(isOpen);
  }

  get causes() {
    return this.card.record ? causes(this.card.record) : [];
  }

  update() {
    const { codes, record, state, isBusy } = this.card;
    const [, outcome, result] = this.element.rows[0].cells;
    const failures = [...new Set(this.causes)].join(", ");
    outcome.textContent = isBusy || !failures ? state : `${state}${codes.length ? "; not read" : ""}: ${failures}`;
    this.element.dataset.status = isBusy ? "busy" : failures ? "failed" : "read";
    const lines = codes.slice(0, MOST_PAYLOADS).map((code) => element("samp", { textContent: printable(code.text), dir: "auto" }));
    const more = codes.length > MOST_PAYLOADS && `and ${codes.length - MOST_PAYLOADS} more`;
    const why = !isBusy && failures && (record.diagnoses[0]?.advice ?? advice(record)?.reason);
    result.replaceChildren(...lines, ...[more, why].filter(Boolean).map((text) => element("p", { textContent: text })));
  }
}
