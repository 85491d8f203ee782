"use strict";
// The service's API, and what is polled from it: devices heard, serial ports and lamps.

const token = new URLSearchParams(location.search).get("token");
const unreachable = "The bridge does not answer. Is it still running?";

// call never throws: a failure is a reply with an error.
async function call(path, body) {
  const query = token ? "?token=" + encodeURIComponent(token) : "";
  try {
    const response = await fetch("/api/setup" + path + query,
      body && {method: "POST", headers: {"Content-Type": "application/json"}, body: JSON.stringify(body)});
    return await response.json();
  } catch {
    return {error: unreachable};
  }
}

let scene = {};
const drawn = new WeakMap();

// draw leaves an element alone while its data is the same, so that focus and clicks survive.
function draw(element, data, children) {
  const key = JSON.stringify(data);
  if (drawn.get(element) !== key) element.replaceChildren(...children(data));
  drawn.set(element, key);
}

function drawHeard() {
  for (const list of ["radios", "devices"]) {
    const isListed = heard => draft[list].some(({values}) =>
      values.type === heard.type && (values.serial === heard.serial || values.address === heard.address));
    const unlisted = (scene.heard ?? []).filter(heard => kindOf(list, heard.type) && !isListed(heard));
    draw($(`#${list} .heard`), unlisted, all => all.map(heard => el("div", {className: "found"},
      el("span", {className: "lamp good"}),
      el("div", {},
        el("strong", {}, [heard.model, heard.nickname].filter(Boolean).join(" · ")),
        el("p", {className: "hint"}, `Heard at ${heard.address}, serial number ${heard.serial}`)),
      el("button", {type: "button", className: "primary", onclick: () => add(list, {type: heard.type, serial: heard.serial})}, "Use this"))));
  }
}

function drawScene() {
  const ports = scene.ports ?? [], lamps = scene.lamps ?? [];
  drawHeard();
  draw($("#serial-ports"), ports, all => all.map(port => el("option", {value: port.path}, port.alias)));
  draw($("#ports"), ports, all => [all.length ? "Serial ports: " + all.map(port => port.path).join(", ") : "No serial port was found."]);
  draw($("#listening"), scene.listening ?? [], all => [all.length
    ? `Listening for FlexRadios and Genius devices on UDP ${all.join(", ")}. Their announcements do not cross routers.`
    : "Not listening for announcements, so give each address."]);
  $("#lamps").hidden = !lamps.length;
  draw($("#lamps"), lamps, all => all.map(lamp =>
    el("p", {}, el("span", {className: "lamp " + lamp.tone}), el("strong", {}, lamp.name), el("span", {}, lamp.text))));
}

async function poll() {
  if (!document.hidden) {
    scene = await call("/scene");
    say($("#trouble"), scene.error && sentence(scene.error));
    drawScene();
  }
  setTimeout(poll, 500);
}
