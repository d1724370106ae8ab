// One page or frame: its picture, the outlines on it, and the handles that mark a code.

import { element, fromTemplate } from "./dom.js";

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const STEP = 2; // pixels of the screen, for an arrow key
const LONG_STEP = 20;

export class Sheet {
  #outlines = [];
  #marks = []; // the outline, and then the four handles
  #corner = 0; // the one that was last chosen

  /** `onMarked` gets the options that read the marked code, and its corners. The handles start at `corners`, if given. */
  constructor(onMarked, corners) {
    this.corners = corners;
    this.element = fromTemplate("sheet");
    this.picture = null;
    this.stage = this.#find(".stage");
    this.#find(".mark").onclick = () => this.#startMarking();
    this.#find(".stop-marking").onclick = () => this.#stopMarking();
    this.#find("input").oninput = (event) => this.#zoom(event.target.value);
    this.#find(".next-corner").onclick = () => {
      this.#marks[1 + ((this.#corner + 1) % 4)].focus({ preventScroll: true });
      this.#centre();
    };
    this.#find(".read-marked").onclick = () => {
      const { page, time } = this.picture;
      this.#stopMarking();
      // A clip follows the marked code through the frames after this one.
      const corners = this.corners.flat().map((value) => value.toFixed(1));
      onMarked({ corners: corners.join(), pages: time === null ? `${page}` : `${page}-` }, this.corners);
    };
  }

  showPicture(picture) {
    if (this.picture) return;
    this.picture = picture;
    const { page, last, time, size, url } = picture;
    const where = time !== null ? `Frame ${page}, at ${time.toFixed(2)} s` : last === 1 ? "" : `Page ${page}`;
    this.#find("figure").hidden = false;
    this.#find(".where").textContent = where;
    Object.assign(this.#find("img"), { src: url, alt: where || "Your picture", draggable: false });
    // The centres of the pixels lie at whole numbers.
    this.#find("svg").setAttribute("viewBox", `-0.5 -0.5 ${size[0]} ${size[1]}`);
    this.stage.style.setProperty("--aspect", size[0] / size[1]);
    this.#outlines.forEach((outline) => this.#draw(outline));
  }

  addCode(view, outline) {
    this.#find(".codes").append(view.element);
    this.#outlines.push(outline);
    if (this.picture) this.#draw(outline);
  }

  #find(selector) {
    return this.element.querySelector(selector);
  }

  #draw({ label, corners, isRead }) {
    const kind = isRead ? "read" : "unread";
    this.#polygon(kind).setAttribute("points", corners.join(" "));
    const number = element("span", { className: `number ${kind}`, textContent: label, ariaHidden: true });
    // It stands on the highest corner, clear of the code unless the picture ends there.
    const highest = corners.reduce((best, corner) => (corner[1] < best[1] ? corner : best));
    this.#put(number, highest);
    number.style.translate = highest[1] > 0.08 * this.picture.size[1] ? "-50% -100%" : "-50% 0";
    this.stage.append(number);
  }

  #polygon(kind) {
    const svg = this.#find("svg");
    const polygon = svg.appendChild(document.createElementNS(svg.namespaceURI, "polygon"));
    polygon.classList.add(kind);
    return polygon;
  }

  #put(marker, point) {
    const [left, top] = point.map((value, axis) => Math.min(Math.max((value + 0.5) / this.picture.size[axis], 0), 1));
    Object.assign(marker.style, { left: `${100 * left}%`, top: `${100 * top}%` });
  }

  #startMarking() {
    const [width, height] = this.picture.size;
    const reach = Math.min(width, height) / 4;
    const middle = [[-1, -1], [1, -1], [1, 1], [-1, 1]].map(([x, y]) => [width / 2 + x * reach, height / 2 + y * reach]);
    this.corners ??= [...(this.#outlines.find((outline) => !outline.isRead)?.corners ?? middle)];
    const polygon = this.#polygon("marked");
    const handles = this.corners.map((_, index) => this.#handle(index, polygon));
    this.#marks = [polygon, ...handles];
    this.stage.append(...handles);
    this.#setMarking(true);
    this.#find("figure").scrollIntoView({ block: "nearest" });
    handles[0].focus({ preventScroll: true });
  }

  #stopMarking() {
    this.#marks.forEach((mark) => mark.remove());
    this.#zoom((this.#find("input").value = 1));
    this.#setMarking(false);
    this.#find(".mark").focus();
  }

  #setMarking(isMarking) {
    this.element.classList.toggle("is-marking", isMarking);
    this.#find(".marking").hidden = !isMarking;
  }

  #zoom(factor) {
    this.stage.style.setProperty("--zoom", factor);
    this.#centre();
  }

  /** Keep the marked place in the middle if all of it fits, and otherwise the chosen corner. */
  #centre() {
    const viewport = this.#find(".viewport");
    const [whole, corner, view] = [this.#marks[0], this.#marks[1 + this.#corner], viewport].map((each) => each.getBoundingClientRect());
    const shown = whole.width + corner.width < view.width && whole.height + corner.height < view.height ? whole : corner;
    viewport.scrollBy(shown.x - view.x + (shown.width - view.width) / 2, shown.y - view.y + (shown.height - view.height) / 2);
  }

  #handle(index, polygon) {
    const handle = element("button", { className: "handle", ariaLabel: `Corner ${index + 1}. The arrow keys move it.` });
    const move = (from, onScreen) => {
      const { size } = this.picture;
      const scale = size[0] / (this.stage.getBoundingClientRect().width || 1);
      this.corners[index] = from.map((value, axis) => Math.min(Math.max(value + scale * onScreen[axis], 0), size[axis] - 1));
      this.#put(handle, this.corners[index]);
      polygon.setAttribute("points", this.corners.join(" "));
    };
    move(this.corners[index], [0, 0]);
    handle.onfocus = () => (this.#corner = index);
    handle.onpointerdown = (down) => {
      this.#corner = index;
      const from = this.corners[index];
      handle.setPointerCapture(down.pointerId);
      handle.onpointermove = (now) => move(from, [now.clientX - down.clientX, now.clientY - down.clientY]);
    };
    handle.onlostpointercapture = () => (handle.onpointermove = null);
    handle.onkeydown = (event) => {
      if (!(event.key in ARROWS)) return;
      event.preventDefault();
      move(this.corners[index], ARROWS[event.key].map((sign) => sign * (event.shiftKey ? LONG_STEP : STEP)));
    };
    return handle;
  }
}
