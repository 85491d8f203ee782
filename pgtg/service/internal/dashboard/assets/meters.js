// The bars, and the plot of their history.
"use strict";

const meterKinds = {
  power: {name: "Power", unit: "W", digits: 0, steps: 6},
  swr: {name: "SWR", unit: ": 1", digits: 1, steps: 4},
  temperature: {name: "Temp", unit: "°C", digits: 0, steps: 5},
};
const longestPlotMs = 15 * 60e3;
const plot = {samples: [], sampleMs: 0, meters: [], minutes: 5};

function showMeters(view) {
  $("#meters").hidden = !view.meters;
  fill($("#meters"), view.meters ?? [], copyOf("#meter-template"), showMeter);
}

function showMeter(row, meter) {
  const kind = meterKinds[meter.id], bar = $(".bar", row);
  const known = !meter.stale && (meter.id !== "swr" || meter.value >= meter.min);
  const text = known ? meter.value.toFixed(kind.digits) : "––";
  const held = meter.peak > meter.min;
  row.id = `meter-${meter.id}`;
  row.classList.toggle("stale", meter.stale);
  row.classList.toggle("idle", !known || meter.value === 0);
  tone(row, !known || meter.value <= meter.yellow ? undefined : meter.value <= meter.red ? "warn" : "bad");
  put($("h2", row), kind.name);
  put($(".value", row), text);
  put($(".unit", row), kind.unit);
  put($(".peak", row), meter.stale ? "no reading" : held ? `peak ${meter.peak.toFixed(kind.digits)}` : "");
  for (const name of ["value", "peak", "yellow", "red"]) bar.style.setProperty(`--${name}`, percent(meter[name], meter.min, meter.max));
  $(".hold", bar).hidden = !held;
  Object.assign(bar, {
    ariaLabel: kind.name, ariaValueMin: meter.min, ariaValueMax: meter.max, ariaValueNow: meter.value,
    ariaValueText: known ? `${text} ${kind.unit}` : "no reading",
  });
  mark($(".marks", row), meter.min, meter.max, kind.steps, String);
}

// extendPlot takes a frame's samples. The first frame of a connection has them all.
function extendPlot(view, first) {
  if (!first && !view.samples) return;
  plot.samples = [...(first ? [] : plot.samples), ...(view.samples ?? [])].slice(-longestPlotMs / view.sampleMs);
  plot.sampleMs = view.sampleMs;
  plot.meters = view.meters ?? [];
  drawPlot();
}

function drawPlot() {
  const count = plot.minutes * 60e3 / plot.sampleMs, samples = plot.samples.slice(-count);
  const x = (i) => (1000 * (count - samples.length + i) / count).toFixed(1);
  const bursts = runsOf(samples.map((s) => s.tx));
  const shade = bursts.map(([from, to]) => `M${x(from)} 0H${x(to)}V100H${x(from)}Z`).join("");

  // A station without meters still has its transmissions to show.
  fill($("#lanes"), plot.meters.length ? plot.meters : [{id: "tx"}], copyOf("#lane-template"), (lane, meter) => {
    const kind = meterKinds[meter.id], values = kind ? samples.map((s) => s[meter.id]) : [];
    const y = (value) => (100 - parseFloat(percent(value, meter.min, meter.max))).toFixed(1);
    let trace = "", area = "";
    for (const [from, to] of runsOf(values)) {
      const steps = values.slice(from, to).map((value, i) => `V${y(value)}H${x(from + i + 1)}`).join("");
      trace += `M${x(from)} ${y(values[from])}${steps}`;
      area += `M${x(from)} 100${steps}V100Z`;
    }
    const most = Math.max(0, ...values.filter(Boolean));
    const summary = !kind ? `${bursts.length} ×` : most ? `max ${most.toFixed(kind.digits)}` : "";
    lane.id = `lane-${meter.id}`;
    $(".on-air", lane).setAttribute("d", shade);
    $(".trace", lane).setAttribute("d", trace);
    $(".area", lane).setAttribute("d", area);
    $("svg", lane).ariaLabel = `${kind?.name ?? "Transmissions"} in the last ${plot.minutes} min ${summary}`;
    put($(".name", lane), kind?.name ?? "TX");
    put($(".most", lane), summary);
    put($(".top", lane), String(meter.max ?? ""));
    put($(".bottom", lane), String(meter.min ?? ""));
  });
  fill($("#times"), [5, 4, 3, 2, 1, 0], tag("span"), (label, fifths) => {
    put(label, fifths ? `−${clock(plot.minutes * 12 * fifths)}` : "now");
  });
}

// runsOf returns the start and end of each stretch of values that are there.
function runsOf(values) {
  const runs = [];
  values.forEach((value, i) => {
    if (value === undefined) return;
    if (runs.at(-1)?.[1] === i) runs.at(-1)[1]++;
    else runs.push([i, i + 1]);
  });
  return runs;
}

$("#spans").addEventListener("click", ({target}) => {
  if (!target.dataset.minutes) return;
  plot.minutes = Number(target.dataset.minutes);
  for (const button of $$("#spans button")) button.ariaPressed = button === target;
  drawPlot();
});
