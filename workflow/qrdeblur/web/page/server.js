// Calls to the server. One that fails throws an Error whose message is for the user.

const BUSY_PAUSE = 1000; // milliseconds
let headers = {};

export function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}

/** The server's limits, once the user has given its token if it has one. */
export async function connect() {
  for (let isRepeat = false; ; isRepeat = true) {
    const response = await call("health");
    if (response.status !== 401) return (await checked(response)).json();
    headers = { Authorization: `Bearer ${await askForToken(isRepeat)}` };
  }
}

/** The file's record. */
export async function read(file, options, signal) {
  return (await post("read", file, options, signal)).json();
}

/** The events of qrdeblur.web.work, as they come. Pictures take a second search, so they are only made if wanted. */
export async function* follow(file, options, signal, withPictures) {
  const response = await post(withPictures ? "illustrate" : "follow", file, options, signal);
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  for (let rest = ""; ; ) {
    const { value, done } = await reader.read().catch(lost);
    if (done) return;
    const lines = (rest + value).split("\n");
    rest = lines.pop();
    for (const event of lines.map((line) => JSON.parse(line))) {
      if (event.kind === "error") throw new Error(event.error);
      yield event;
    }
  }
}

async function post(path, file, options, signal) {
  const body = new FormData();
  body.append("file", file);
  for (;;) {
    const response = await call(`${path}?${new URLSearchParams(options)}`, { method: "POST", body, signal });
    if (response.status !== 503) return checked(response);
    await pause(BUSY_PAUSE);
  }
}

function call(address, request = {}) {
  return fetch(address, { ...request, headers }).catch(lost);
}

function lost() {
  throw new Error("the server does not answer. Is qrdeblur serve still running?");
}

async function checked(response) {
  if (response.ok) return response;
  const refusal = await response.json().catch(() => ({}));
  const error = new Error(refusal.error ?? `the server answered with status ${response.status}`);
  throw Object.assign(error, { isBadSetting: response.status === 400 });
}

function askForToken(isRepeat) {
  const dialog = document.getElementById("token");
  const form = dialog.querySelector("form");
  form.reset();
  dialog.querySelector(".problem").hidden = !isRepeat;
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => resolve(form.checkValidity() ? form.elements.token.value : "");
  });
}
