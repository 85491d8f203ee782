"use strict";
const $ = id => document.getElementById(id);
const token = new URLSearchParams(location.search).get("token");
const address = path => new URL(path + (token ? "?token=" + encodeURIComponent(token) : ""), location.href).href;
const holdEveryMs = 250, silenceMs = 3500, redialMs = 1000;
// Where a band button tunes a rig, in kHz.
const homes = {160: 1840, 80: 3573, 60: 5357, 40: 7074, 30: 10136, 20: 14074, 17: 18100, 15: 21074, 12: 24915, 10: 28074, 6: 50313};
let values = {}, socket, watchdog, holding, toastTimer;
const rigctl = () => values.mode === "rigctl";

function toast(text) {
  $("toast").textContent = text;
  $("toast").hidden = false;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => $("toast").hidden = true, 5000);
}

async function post(path, form) {
  try {
    const response = await fetch(address(path), {method: "POST", body: new URLSearchParams(form)});
    const text = await response.text(), refused = response.headers.get("X-Refused");
    if (!response.ok || refused || path === "setrigctl") toast(refused || text);
  } catch {
    toast("The controller does not answer");
  }
}

function mark(id, value, usable = () => true) {
  for (const button of $(id).children) {
    button.setAttribute("aria-pressed", button.value === value);
    button.disabled = !usable(button.value);
  }
}

function megahertz(hz) {
  const digits = hz.padStart(7, "0");
  return hz === "0" ? "–" : digits.slice(0, -6) + "." + digits.slice(-6, -3) + "\u202f" + digits.slice(-3);
}

function show(message) {
  const before = values, v = values = message.values, tx = v.state === "tx", blocked = v.txblocktimer !== "0";
  const ours = v.mode === "http" || rigctl(), keyable = rigctl() || ours && v.hybrid === "false";
  $("display").className = blocked ? "blocked" : v.state;
  $("state").textContent = blocked ? "BLOCKED" : v.state.toUpperCase();
  $("timer").textContent = blocked ? v.txblocktimer + " s to go" : tx ? v.txtime + " s" : "";
  $("frequency").textContent = megahertz(v.frequency);
  $("band").textContent = v.band === "0" ? "none" : v.band + " m";
  $("rigmode").textContent = v.rigmode;
  $("amplifier").textContent = !v.amplifier ? "none" : message.keyed ? "keyed" : tx && !v.why ? "in line" : "idle";
  $("model").textContent = v.amplifier.toUpperCase() || "Amplifier";
  $("notice").textContent =
    !message.connected ? "No link in " + v.mode + " mode" + (v.problem && ": " + v.problem) :
    blocked ? "The TX limit was reached." :
    tx && v.amplifier && v.why ? "Amplifier out of line: " + v.why :
    v.band === "0" && v.mode !== "none" ? "Without a band, nothing keys." : "";
  $("notice").hidden = !$("notice").textContent;
  $("hint").textContent = ours ? "" : "needs http or rigctl mode";
  $("radio").disabled = !ours;
  $("talk").disabled = !keyable || blocked || v.band === "0" || !message.connected;
  if ($("talk").disabled || v.mode !== before.mode || before.state === "tx" && !tx && holding?.aired) release();
  if (holding && tx) holding.aired = true;
  mark("modes", v.mode, mode => message.modes.includes(mode));
  mark("bands", v.band, band => !rigctl() || band in homes);
  mark("ptt", v.state, () => keyable);
  mark("hybrid", v.hybrid);
  mark("mqtt", v.mqtt.slice(0, -1));
  if (v.rigctl && v.rigctl !== before.rigctl) {
    const [, host, port] = v.rigctl.match(/^\[?(.*?)\]?:(\d+)$/);
    $("server").elements.address.value = host;
    $("server").elements.port.value = port;
  }
}

function setOnline(online) {
  document.body.classList.toggle("offline", !online);
  document.querySelector("main").inert = !online;
  $("link").textContent = online ? "Live" : "No connection";
}

function connect() {
  const lost = () => {
    clearTimeout(watchdog);
    release();
    socket.onclose = socket.onmessage = null;
    socket.close();
    setOnline(false);
    setTimeout(connect, redialMs);
  };
  socket = new WebSocket(address("live").replace(/^http/, "ws"));
  watchdog = setTimeout(lost, silenceMs);
  socket.onclose = lost;
  socket.onmessage = event => {
    clearTimeout(watchdog);
    watchdog = setTimeout(lost, silenceMs);
    const message = JSON.parse(event.data);
    setOnline(true);
    if (message.refused) {
      release();
      toast(message.refused);
    } else {
      show(message);
    }
  };
}

function say(word) {
  if (socket.readyState === WebSocket.OPEN) socket.send(word);
}

function press() {
  if (holding || $("talk").disabled) return;
  say("press");
  holding = {timer: setInterval(say, holdEveryMs, "hold")};
  $("talk").classList.add("held");
}

function release() {
  if (!holding) return;
  clearInterval(holding.timer);
  holding = null;
  say("release");
  $("talk").classList.remove("held");
}

$("talk").onpointerdown = event => event.button === 0 && press();
$("talk").onkeydown = event => event.key === " " && !event.repeat && press();
$("talk").oncontextmenu = event => event.preventDefault();
for (const name of ["pointerup", "pointercancel", "pointerleave", "keyup", "blur"]) $("talk").addEventListener(name, release);
for (const name of ["blur", "pagehide", "visibilitychange"]) addEventListener(name, release);

const tune = khz => post(rigctl() ? "setrigctlfreq" : "setfreq", {freq: Math.round(khz * 1000)});
for (const group of document.querySelectorAll(".choices")) {
  group.onclick = ({target: {value}}) => {
    if (!value) return;
    if (group.id === "ptt") rigctl() ? post("setrigctlptt", {ptt: +(value === "tx")}) : post("setstate", {state: value});
    else if (group.id === "bands" && rigctl()) tune(homes[value]);
    else post(group.dataset.path, {[group.dataset.name]: value});
  };
}

function onSubmit(id, send) {
  $(id).onsubmit = event => {
    event.preventDefault();
    send(Object.fromEntries(new FormData(event.target)));
  };
}
onSubmit("tune", form => tune(form.khz));
onSubmit("modulate", form => post(rigctl() ? "setrigctlmode" : "setrigmode", form));
onSubmit("server", form => post("setrigctl", form));
connect();
