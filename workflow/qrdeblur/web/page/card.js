// One file: its progress, its results, and the ways to try it again.

import { advice, isLocked, remarks } from "./advice.js";
import { CodeView } from "./code.js";
import { counted, element, fromTemplate, printable, sentence } from "./dom.js";
import { follow } from "./server.js";
import { Sheet } from "./sheet.js";

export class Card {
  #sheets = new Map(); // by page
  #marked = new Map(); // the corners that were last marked, by page
  #views = []; // the codes, and then the unrecovered ones
  #attempt = null;
  #soFar = []; // the codes of the attempt that is running
  #markedCode = {}; // the options that read the code which this card is about
  #hasPictures = false;

  constructor(file, batch) {
    this.file = file;
    this.batch = batch;
    this.record = null;
    this.isOpen = false;
    this.state = "";
    this.element = fromTemplate("card");
    this.form = this.#find("form");
    this.#find("h2").textContent = printable(file.name);
    this.#find(".cancel").onclick = () => this.cancel();
    this.form.elements.budget.max = batch.limits.max_budget;
    this.form.onsubmit = (event) => {
      event.preventDefault();
      this.#retry(this.form.elements.marked.checked ? this.#markedCode : {}, true);
    };
  }

  get isBusy() {
    return this.#attempt !== null;
  }

  get codes() {
    return this.record?.codes ?? this.#soFar;
  }

  cancel() {
    this.#attempt?.abort();
  }

  /** A file that was read while its card was closed has no pictures yet. */
  setOpen(isOpen) {
    this.isOpen = isOpen;
    const isWhole = this.record && this.record.status !== "interrupted";
    if (isOpen && isWhole && !this.#hasPictures && !this.isBusy) this.read(this.options);
  }

  /** With the batch's latest settings. */
  readAgain() {
    this.read({ ...this.#markedCode, ...this.#ownSettings, ...this.batch.settings });
  }

  async read(options = this.batch.settings, isFromForm = false) {
    this.cancel();
    const attempt = (this.#attempt = new AbortController());
    const progress = { codes: (this.#soFar = []), record: null, picture: null, isFromForm };
    const refusal = this.#find(".refusal");
    let failure = null;
    // A complaint about a setting belongs where the user is looking.
    (isFromForm ? this.form : this.#find("progress")).after(refusal);
    refusal.textContent = "";
    this.batch.refuseSettings("");
    this.#showBusy("Waiting");
    try {
      await this.batch.inTurn(attempt.signal, () => this.#follow(options, attempt.signal, progress));
    } catch (error) {
      failure = attempt.signal.aborted ? "the reading was cancelled" : error.message;
      if (error.isBadSetting && !isFromForm) this.batch.refuseSettings(failure);
    }
    if (this.#attempt !== attempt) return;
    this.#attempt = null;
    // An attempt that was cut short replaces an earlier one only if it got further.
    if (!progress.record && progress.codes.length > (this.record?.codes.length ?? -1)) {
      this.#showRecord(unfinished(this.file, progress.codes, failure), progress.picture);
    }
    if (failure && !attempt.signal.aborted) {
      refusal.textContent = sentence(failure);
      if (isFromForm) refusal.scrollIntoView({ block: "nearest" });
    }
    this.#showDone(attempt.signal.aborted && !progress.record);
    if (!failure) this.setOpen(this.isOpen);
  }

  #find(selector) {
    return this.element.querySelector(selector);
  }

  get #ownSettings() {
    return Object.fromEntries([...new FormData(this.form)].filter(([name, value]) => value && name !== "marked"));
  }

  async #follow(options, signal, progress) {
    const megabytes = this.batch.limits.max_upload_bytes / 1e6;
    if (this.file.size > megabytes * 1e6) throw new Error(`the file is over this server's limit of ${megabytes} MB`);
    const withPictures = this.isOpen;
    this.#showBusy("Reading");
    for await (const event of follow(this.file, options, signal, withPictures)) {
      if (event.kind === "progress") {
        progress.codes.push(...event.codes);
        if (!this.record) this.#find(".so-far").append(...event.codes.map((code) => new CodeView(`${code.page}`, code.text, "").element));
        if (event.last !== 1) this.#showBusy("Reading", event.page / event.last);
      } else if (event.kind === "record") {
        [progress.record, this.options, this.#hasPictures] = [event.record, options, withPictures];
        this.#showRecord({ ...event.record, file: this.file.name }, progress.picture);
        if (withPictures) this.#showBusy(`${outcome(event.record)}. Drawing`);
        if (progress.isFromForm) this.element.focus();
      } else if (event.kind === "picture") {
        progress.picture ??= event;
        // The results of an earlier attempt stay until there is a new record.
        if (progress.record || !this.record) this.#sheet(event.page).showPicture(event);
      } else {
        this.#views[event.index]?.showImage(event.kind, event.url);
      }
    }
  }

  /** A newly marked code is read alone, so it gets a card of its own rather than replace the codes that were read. */
  #retry(marked, isFromForm) {
    if (!this.form.reportValidity()) return;
    const card = !isFromForm && this.record?.codes.length ? this.batch.insert(this.file, this) : this;
    for (const [name, value] of Object.entries(this.#ownSettings)) card.form.elements[name].value = value;
    if (!isFromForm) {
      card.#markedCode = marked;
      card.#marked = new Map(this.#marked);
      card.form.elements.marked.checked = true;
      card.form.elements.marked.parentElement.hidden = false;
      card.element.focus();
    }
    card.read({ ...this.batch.settings, ...this.#ownSettings, ...marked }, isFromForm);
  }

  #sheet(page) {
    if (!this.#sheets.has(page)) {
      const onMarked = (marked, corners) => {
        this.#marked.set(page, corners);
        this.#retry(marked, false);
      };
      this.#sheets.set(page, new Sheet(onMarked, this.#marked.get(page)));
      const later = [...this.#sheets.keys()].filter((other) => other > page);
      this.#find(".sheets").insertBefore(this.#sheets.get(page).element, this.#sheets.get(Math.min(...later))?.element ?? null);
    }
    return this.#sheets.get(page);
  }

  #showRecord(record, firstPicture) {
    this.record = record;
    this.#sheets.clear();
    this.#find(".sheets").replaceChildren();
    this.#find(".so-far").replaceChildren();
    // A clip does not say in which frame it last saw an unread code, so that has no outline.
    const places = [...record.codes, ...(firstPicture?.time === null ? record.diagnoses : [])];
    const stem = this.file.name.replace(/\.\w+$/, "");
    this.#views = places.map((place, index) => {
      const [label, isRead] = [index + 1, "text" in place];
      const view = new CodeView(label, place.text ?? null, isRead ? remarks(place) : places.length > 1 ? place.advice : "", `${stem}-${label}`);
      this.#sheet(place.page).addCode(view, { label, corners: place.corners, isRead });
      return view;
    });
    if (firstPicture && (!places.length || this.#sheets.has(firstPicture.page))) {
      this.#sheet(firstPicture.page).showPicture(firstPicture);
    }
    this.#find(".messages").replaceChildren(...record.messages.map(messageElement));
    this.#showAdvice(record);
    const { pages, password } = this.form.elements;
    pages.parentElement.hidden &&= !pages.value && (firstPicture?.last === 1 || !firstPicture);
    password.parentElement.hidden &&= !password.value && !isLocked(record);
    this.batch.changed(this);
  }

  #showAdvice(record) {
    const amiss = advice(record);
    this.#find(".advice").hidden = !amiss;
    this.#find(".advice strong").textContent = amiss?.reason ?? "";
    this.#find(".advice ul").replaceChildren(...(amiss?.tips ?? []).map((tip) => element("li", { textContent: tip })));
    this.#find(".retry").open = !record.codes.length && (record.status !== "bad_file" || isLocked(record));
  }

  #showBusy(state, share) {
    const bar = this.#find("progress");
    if (Number.isFinite(share)) bar.value = share;
    else bar.removeAttribute("value");
    bar.hidden = this.#find(".cancel").hidden = false;
    this.element.dataset.status = "busy";
    this.form.querySelector("button").textContent = "Trying…";
    // Screen readers would announce the same text again for each frame.
    if (this.state !== `${state}…`) this.state = this.#find(".state").textContent = `${state}…`;
    this.batch.changed(this);
  }

  #showDone(wasCancelled) {
    if (document.activeElement === this.#find(".cancel")) this.element.focus();
    this.#find("progress").hidden = this.#find(".cancel").hidden = true;
    this.element.dataset.status = this.record.status;
    this.form.querySelector("button").textContent = "Try again";
    this.state = this.#find(".state").textContent = wasCancelled ? "Cancelled" : outcome(this.record);
    this.batch.changed(this);
  }
}

function outcome(record) {
  return record.codes.length ? `${counted(record.codes.length, "code")} read` : "Not read";
}

/** The record of a file that was not read to its end, as after Ctrl-C. */
function unfinished(file, codes, error) {
  return { file: file.name, codes, error, status: "interrupted", unrecovered: [], diagnoses: [], timed_out: false, messages: [] };
}

function messageElement(message) {
  if (message.error) return element("p", { className: "problem", textContent: sentence(message.error) });
  return new CodeView("Joined", message.text, `This is the whole message of ${message.total} codes.`).element;
}
