// All the files on the page, and their turns at the server.

import { Card } from "./card.js";
import { counted, sentence } from "./dom.js";
import { asCsv, asJson, save } from "./export.js";
import { Row } from "./row.js";

const MOST_AT_ONCE = 4; // A browser opens only six connections to one server.
const byId = (id) => document.getElementById(id);

export class Batch {
  #rows = [];
  #waiting = [];
  #running = 0;

  constructor(limits) {
    this.limits = limits;
    byId("cancel-all").onclick = () => this.#cancel();
    byId("save-csv").onclick = () => save("qr-codes.csv", "text/csv", asCsv(this.#records));
    byId("save-json").onclick = () => save("qr-codes.json", "application/json", asJson(this.#records));
    byId("clear").onclick = () => {
      this.#cancel();
      this.#rows.splice(0).forEach((row) => row.element.remove());
      byId("for-all").reset();
      this.changed();
      byId("choose").focus();
    };
    byId("only-failures").onchange = () => this.changed();
    byId("for-all").onsubmit = (event) => {
      event.preventDefault();
      this.#rows.filter((row) => row.causes.length).forEach((row) => row.card.readAgain());
    };
  }

  /** The settings for all files, which a file's own replace. */
  get settings() {
    return Object.fromEntries([...new FormData(byId("for-all"))].filter(([, value]) => value));
  }

  refuseSettings(message) {
    byId("for-all").querySelector(".problem").textContent = message && sentence(message);
  }

  /** New files stand above the earlier ones, in their own order. One that comes alone is opened. */
  add(files) {
    const earlier = this.#rows[0]?.card;
    if (files.length) this.#rows.forEach((row) => row.setOpen(false));
    const cards = files.map((file) => this.insert(file, earlier, files.length === 1));
    cards.forEach((card) => card.read());
    if (files.length) (files.length === 1 ? cards[0].element : this.#rows[0].opener).focus({ preventScroll: true });
  }

  insert(file, before, isOpen = true) {
    const row = new Row(new Card(file, this));
    const place = before ? this.#rows.findIndex((each) => each.card === before) : this.#rows.length;
    byId("table").insertBefore(row.element, this.#rows[place]?.element ?? null);
    this.#rows.splice(place, 0, row);
    row.setOpen(isOpen);
    return row.card;
  }

  /** Run `work` when one of the server's workers should be free, unless `signal` cancels it first. */
  inTurn(signal, work) {
    return new Promise((resolve, reject) => {
      signal.onabort = reject;
      this.#waiting.push(() => (signal.aborted ? null : work().then(resolve, reject)));
      this.#advance();
    });
  }

  changed(card) {
    this.#rows.find((row) => row.card === card)?.update();
    const [files, busy] = [this.#rows.length, this.#rows.filter((row) => row.card.isBusy).length];
    const codes = counted(this.#records.flatMap((record) => record.codes).length, "code");
    const failed = this.#rows.filter((row) => row.causes.length);
    const counts = new Map();
    for (const cause of failed.flatMap((row) => row.causes)) counts.set(cause, (counts.get(cause) ?? 0) + 1);
    const causes = [...counts].sort((a, b) => b[1] - a[1]).map(([cause, count]) => `${count} ${cause}`);
    // Screen readers would announce the same text again.
    const say = (id, text) => byId(id).textContent === text || (byId(id).textContent = text);
    say("summary", busy ? `${files - busy} of ${counted(files, "file")} done` : `${codes} read in ${counted(files, "file")}`);
    say("failures", files > 1 && failed.length ? `${counted(failed.length, "file")} failed: ${causes.join(", ")}` : "");
    byId("for-all").hidden = files < 2;
    byId("retry-failures").disabled = !failed.length;
    byId("table").hidden = !files;
    byId("table").classList.toggle("single", files === 1);
    byId("table").classList.toggle("only-failures", byId("only-failures").checked);
    document.body.classList.toggle("has-cards", files > 0);
    byId("batch").hidden = !files;
    byId("example").hidden = files > 0;
    byId("cancel-all").hidden = !busy;
    byId("save-csv").disabled = byId("save-json").disabled = !this.#records.length;
  }

  get #records() {
    return this.#rows.map((row) => row.card.record).filter(Boolean);
  }

  #cancel() {
    this.#rows.forEach((row) => row.card.cancel());
  }

  async #advance() {
    if (this.#running >= Math.min(this.limits.workers, MOST_AT_ONCE)) return;
    this.#running++;
    while (this.#waiting.length) await this.#waiting.shift()();
    this.#running--;
  }
}
