// The buttons. Each shows what the device reports, never what was asked for.
"use strict";

// These pass under RF. The engine refuses the rest; the page only says so sooner.
const alwaysPass = ["operate/off", "power/off", "tune/stop", "bridge/stop", "bridge/start"];
const refusalMs = 10e3;
let requests = new AbortController();
// A click meant for "Stop tuning" must not start a new carrier as the cycle ends.
const tuneRestMs = 700;
let refusalTimer, lastTuning = -Infinity;

function showControls(view) {
  const {controls} = view, tuning = controls.tune?.value;
  fill($("#antenna .keys"), Array.from({length: controls.antennas ?? 0}, (_, i) => i + 1), tag("button"), (button, n) => {
    put(button, String(n));
    button.dataset.command = `antenna/${n}`;
  });
  if (tuning) lastTuning = performance.now();
  const tune = $("#tune button");
  put(tune, tuning ? "Stop tuning" : "Tune");
  tune.dataset.command = tuning ? "tune/stop" : "tune/start";
  tune.classList.toggle("primary", Boolean(tuning));
  $("#clear").hidden = !controls.clearFault;
  for (const name of ["operate", "bypass", "tune", "antenna", "power"]) $(`#${name}`).hidden = !controls[name];

  for (const button of $$("[data-command]")) {
    const {command} = button.dataset, [name, value] = command.split("/"), control = controls[name];
    let obstacle = "";
    if (name === "bridge") button.ariaPressed = view.running === (value === "start");
    else if (!view.running) obstacle = "the bridge is stopped";
    else if (control?.stale && name !== "power") obstacle = "the device's link is down"; // power may wake it
    else if ((onAir(view) || tuning) && !alwaysPass.includes(command)) obstacle = "refused while transmitting or tuning";
    else if (command === "tune/start" && performance.now() - lastTuning < tuneRestMs) obstacle = "the tune cycle has just ended";
    if (control && name !== "tune") button.ariaPressed = !control.stale && control.value === ({on: true, off: false}[value] ?? Number(value));
    obstruct(button, obstacle);
  }
}

// obstruct keeps a button focusable, so that a transmission does not move the keyboard's focus.
function obstruct(button, obstacle) {
  button.ariaDisabled = Boolean(obstacle);
  button.title = capital(obstacle);
}

// dropControls also gives up the requests under way: none should arrive late, and a tune cycle ends.
function dropControls() {
  requests.abort();
  requests = new AbortController();
  for (const button of $$("[data-command]")) {
    obstruct(button, "there is no link to the service");
    if (button.ariaPressed) button.ariaPressed = false;
  }
}

function showRefusal(text) {
  say($("#refusal"), text);
  clearTimeout(refusalTimer);
  if (text) refusalTimer = setTimeout(showRefusal, refusalMs);
}

async function press(button) {
  const label = button.closest("#antenna") ? `Antenna ${button.textContent}` : button.textContent;
  if (button.ariaDisabled === "true") return showRefusal(`${label}: ${button.title.toLowerCase()}`);
  showRefusal();
  button.classList.add("busy");
  try {
    const response = await fetch(withToken(`/api/station/${button.dataset.command}`), {method: "POST", signal: requests.signal});
    if (!response.ok) showRefusal(`${label}: ${await refusalOf(response)}`);
  } catch {
    showRefusal(`${label}: the service did not answer`);
  } finally {
    button.classList.remove("busy");
  }
}

document.addEventListener("click", ({target}) => {
  if (target.dataset?.command) press(target);
});
