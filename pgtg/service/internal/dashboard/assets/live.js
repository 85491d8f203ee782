// The link to the service. It speaks twice a second, so silence means that it is lost.
"use strict";

const silenceMs = 3000, redialMs = 1000;
const livePath = withToken("/api/station/live");

function connect() {
  const socket = new WebSocket(location.origin.replace(/^http/, "ws") + livePath);
  let first = true, silence = setTimeout(lose, 3 * silenceMs);
  socket.onclose = lose;
  socket.onmessage = ({data}) => {
    clearTimeout(silence);
    silence = setTimeout(lose, silenceMs);
    const view = JSON.parse(data);
    onresize = () => showRadio(view.radio);
    document.body.classList.remove("offline");
    say($("#offline"), "");
    showDisplay(view);
    showMeters(view);
    showControls(view);
    extendPlot(view, first);
    first = false;
  };

  async function lose() {
    clearTimeout(silence);
    socket.onclose = socket.onmessage = null;
    socket.close();
    if ($("#offline").hidden) showOffline();
    if (first) showOffline(await whyRefused());
    setTimeout(connect, redialMs);
  }
}

// whyRefused asks again over HTTP, as a browser keeps a WebSocket's refusal to itself.
async function whyRefused() {
  const response = await fetch(livePath, {signal: AbortSignal.timeout(silenceMs)}).catch(() => null);
  return [401, 403, 503].includes(response?.status) ? refusalOf(response) : undefined;
}

function showOffline(why) {
  document.body.classList.add("offline");
  document.title = "No link · shack";
  say($("#offline"), `No link to the service${why ? `: ${why}` : ""}. All readings are stale. Trying again…`);
  showBridge("No link", "bad");
  showPhase("unknown", "no link");
  dropControls();
}

dropControls();
connect();
