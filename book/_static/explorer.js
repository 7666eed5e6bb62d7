// Draws each .dlm-explorer from the data that dlm_teach/display/packing.py put in the page.
// No model is computed here: the script only looks up a setting and turns fractions into pixels.
(() => {
  "use strict";
  const SVG = "http://www.w3.org/2000/svg";
  const CHARACTER = 6.9; // px, at the size of the labels
  const LINE = 15;

  function add(parent, tag, attributes = {}, text = null) {
    const svg = tag === "svg" || parent.namespaceURI === SVG;
    const node = svg ? document.createElementNS(SVG, tag) : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    if (text !== null) node.textContent = text;
    return parent.appendChild(node);
  }

  async function inflate(base64) {
    const bytes = Uint8Array.from(atob(base64), (c) => c.charCodeAt(0));
    const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
    return new Uint8Array(await new Response(stream).arrayBuffer());
  }

  function unpack(bytes, shapes) {
    let offset = 0;
    return shapes.map((shape) => {
      const size = shape.reduce((a, b) => a * b);
      const codes = new Uint16Array(size);
      for (let i = 0; i < size; i++) codes[i] = bytes[offset + i] | (bytes[offset + size + i] << 8);
      offset += 2 * size;
      let stride = size;
      for (const length of shape.slice(0, -1)) {
        stride /= length;
        for (let i = 0; i < size; i++) if (i % (stride * length) >= stride) codes[i] += codes[i - stride];
      }
      return { codes, shape };
    });
  }

  const row = (setting, shape) => setting.reduce((at, i, k) => at * shape[k] + (shape[k] > 1 ? i : 0), 0);

  function fractions({ codes, shape }, setting, code) {
    const length = shape.at(-1);
    const start = row(setting, shape) * length;
    return Array.from(codes.subarray(start, start + length), (c) =>
      c === code.missing ? NaN : (c - code.zero) / code.steps);
  }

  function wrap(text, characters) {
    const lines = [];
    for (const word of text.split(" ")) {
      if (lines.length && lines.at(-1).length + word.length < characters) lines[lines.length - 1] += ` ${word}`;
      else lines.push(word);
    }
    return lines;
  }

  function runs(length, present) {
    const found = [];
    for (let i = 0; i < length; i++) {
      if (!present(i)) continue;
      if (i > 0 && present(i - 1)) found.at(-1).push(i);
      else found.push([i]);
    }
    return found;
  }

  // The path of one mark, from pixel coordinates.
  function outline(mark, x, y, y2, box) {
    const at = (i, heights) => `${x[i].toFixed(2)},${heights[i].toFixed(2)}`;
    if (mark.kind === "hline") return isNaN(y[0]) ? "" : `M${box.left},${y[0]}h${box.width}`;
    if (mark.kind === "vline") return isNaN(x[0]) ? "" : `M${x[0]},${box.top}v${box.height}`;
    const pieces = runs(x.length, (i) => !isNaN(x[i] + y[i] + (mark.kind === "band" ? y2[i] : 0)));
    if (mark.kind === "points") return pieces.flat().map((i) => `M${at(i, y)}h0`).join("");
    if (mark.kind === "bars") {
      const [offset, width] = mark.slot.map((part) => part * box.width);
      return pieces.flat().map((i) => `M${x[i] + offset - width / 2},${y2[i]}V${y[i]}h${width}V${y2[i]}Z`).join("");
    }
    const back = (piece) => (mark.kind === "band" ? `L${piece.map((i) => at(i, y2)).reverse().join("L")}Z` : "");
    return pieces.map((piece) => `M${piece.map((i) => at(i, y)).join("L")}${back(piece)}`).join("");
  }

  function pen(mark, count = 1) {
    const attributes = { class: `dlm-${mark.kind} dlm-role-${mark.role}${mark.faint ? " dlm-faint" : ""}` };
    attributes.style = `--colour:${mark.colour}`;
    if (mark.kind === "points") attributes["stroke-width"] = count <= 60 ? 5.5 : count <= 300 ? 4 : 2.2;
    else if (mark.dashes.length && !mark.faint) attributes["stroke-dasharray"] = mark.dashes.map((d) => 2 * d).join(" ");
    return attributes;
  }

  function swatch(parent, mark) {
    const shapes = { points: "M9,0h0", band: "M0,-5h18v10h-18Z", bars: "M0,-5h18v10h-18Z" };
    add(parent, "path", { ...pen(mark), d: shapes[mark.kind] ?? "M0,0h18" });
  }

  function drawAxes(svg, panel, box, yLines) {
    const bottom = box.top + box.height;
    add(svg, "path", { class: "dlm-axis", d: `M${box.left},${box.top}V${bottom}h${box.width}` });
    const widest = Math.max(...panel.x.labels.map((text) => text.length)) * CHARACTER + 6;
    const room = panel.x.ticks.length > 1 ? Math.abs(panel.x.ticks[1] - panel.x.ticks[0]) * box.width : widest;
    panel.x.ticks.forEach((tick, i) => {
      const x = box.left + tick * box.width;
      add(svg, "path", { class: "dlm-axis", d: `M${x},${bottom}v4` });
      const every = Math.ceil(widest / room);
      const stagger = panel.named && every === 2 && !panel.x.name; // a name cannot be read off its neighbours
      const y = bottom + 17 + (stagger ? LINE * (i % 2) : 0);
      if (stagger || i % every === 0) add(svg, "text", { x, y, "text-anchor": "middle" }, panel.x.labels[i]);
    });
    panel.y.ticks.forEach((tick, i) => {
      const y = bottom - tick * box.height;
      add(svg, "path", { class: "dlm-grid", d: `M${box.left - 4},${y}h${box.width + 4}` });
      add(svg, "text", { x: box.left - 7, y: y + 4, "text-anchor": "end" }, panel.y.labels[i]);
    });
    add(svg, "text", { x: box.left + box.width / 2, y: bottom + 35, "text-anchor": "middle" }, panel.x.name);
    yLines.forEach((text, i) => {
      const transform = `translate(${12 + LINE * i},${box.top + box.height / 2}) rotate(-90)`;
      add(svg, "text", { transform, "text-anchor": "middle" }, text);
    });
  }

  // Labels sit level with the ends of their marks, pushed apart where they would collide.
  function placeLabels(labels, box) {
    const shown = labels.filter((label) => !isNaN(label.wanted)).sort((a, b) => a.wanted - b.wanted);
    let edge = 0;
    for (const label of shown) edge = (label.y = Math.max(label.wanted, edge + label.half)) + label.half;
    edge = box.top + box.height + 12;
    for (const label of shown.reverse()) edge = (label.y = Math.min(label.y, edge - label.half)) - label.half;
    for (const label of labels) {
      label.node.setAttribute("display", isNaN(label.wanted) ? "none" : "inline");
      label.node.setAttribute("transform", `translate(${box.left + box.width + 6},${label.y ?? 0})`);
    }
  }

  let clips = 0;

  // Builds what stays still in a panel, and returns the function that draws a setting.
  function buildPanel(holder, panel, spec, arrays, width, margins) {
    if (panel.title) add(holder, "div", { class: "dlm-title" }, panel.title);
    const height = (spec.panels.length === 1 ? 260 : 195) * panel.height * (width < 420 ? 0.85 : 1);
    const yLines = wrap(panel.y.name, height / CHARACTER + 3);
    const left = margins.left ?? leftMargin(panel, yLines.length);
    const box = { left, top: 8, width: width - left - margins.right, height };
    const total = box.top + height + (panel.x.name || panel.named ? 42 : 24);
    const svg = add(holder, "svg", { viewBox: `0 0 ${width} ${total}`, width, height: total, role: "img", "aria-label": spec.alt });
    drawAxes(svg, panel, box, yLines);
    const id = `dlm-clip-${clips++}`;
    add(add(svg, "clipPath", { id }), "rect", { x: left, y: box.top, width: box.width, height });
    const plot = add(svg, "g", { "clip-path": `url(#${id})` });
    const paths = panel.marks.map((mark) => add(plot, "path", { ...pen(mark, arrays[mark.x].shape.at(-1)), "data-label": mark.label }));
    const labels = panel.marks.map((mark) => {
      if (!mark.label || !margins.direct) return null;
      if (mark.kind === "vline") return { node: add(svg, "text", { y: box.top + 11 }, mark.label), rule: true };
      const node = add(svg, "g");
      const lines = wrap(mark.label, 19);
      swatch(node, mark);
      lines.forEach((text, i) => add(node, "text", { x: 23, y: 4 + LINE * (i - (lines.length - 1) / 2) }, text));
      return { node, half: (lines.length * LINE + 4) / 2 };
    });
    return (setting) => {
      panel.marks.forEach((mark, i) => {
        const x = fractions(arrays[mark.x], setting, spec.code).map((f) => left + f * box.width);
        const [y, y2] = [mark.y, mark.y2].map((k) => fractions(arrays[k], setting, spec.code).map((f) => box.top + (1 - f) * height));
        paths[i].setAttribute("d", outline(mark, x, y, y2, box));
        if (labels[i]?.rule) {
          const flipped = x[0] > left + 0.7 * box.width;
          labels[i].node.setAttribute("display", x[0] >= left && x[0] <= left + box.width ? "inline" : "none");
          labels[i].node.setAttribute("x", (x[0] || 0) + (flipped ? -5 : 5));
          labels[i].node.setAttribute("text-anchor", flipped ? "end" : "start");
        } else if (labels[i]) {
          labels[i].wanted = Math.min(Math.max(y.findLast((v) => !isNaN(v)), box.top), box.top + height);
        }
      });
      placeLabels(labels.filter((label) => label && !label.rule), box);
    };
  }

  const leftMargin = (panel, lines) => 12 + LINE * lines + CHARACTER * Math.max(1, ...panel.y.labels.map((text) => text.length));

  function buildPicture(stage, spec, arrays) {
    stage.replaceChildren();
    const full = stage.clientWidth || 700;
    const columns = Math.max(1, Math.min(spec.columns, Math.floor(full / 230)));
    const named = new Map(spec.panels.flatMap((p) => p.marks).filter((m) => m.label).map((m) => [m.label + m.role, m]));
    const direct = spec.columns === 1 && full >= 540;
    if (!direct) {
      const key = add(stage, "div", { class: "dlm-key" });
      for (const mark of named.values()) {
        const entry = add(key, "span");
        swatch(add(entry, "svg", { viewBox: "0 -6 20 12", width: 20, height: 12, "aria-hidden": true }), mark);
        entry.append(mark.label);
      }
    }
    const lines = (panel) => (panel.y.name.length * CHARACTER > 165 * panel.height ? 2 : 1);
    const left = columns === 1 ? Math.max(...spec.panels.map((panel) => leftMargin(panel, lines(panel)))) : null;
    const margins = { direct, left, right: direct && named.size ? 160 : 14 };
    const grid = add(stage, "div", { class: "dlm-panels", style: `grid-template-columns:repeat(${columns},minmax(0,1fr))` });
    return spec.panels.map((panel) => buildPanel(add(grid, "div"), panel, spec, arrays, Math.floor(full / columns), margins));
  }

  function buildControl(form, control) {
    const label = add(form, "label", { class: `dlm-${control.kind}` });
    add(label, "span", {}, control.label);
    if (control.kind === "toggle") {
      const box = add(label, "input", { type: "checkbox" });
      box.defaultChecked = control.start === 1;
      return () => Number(box.checked);
    }
    if (control.kind === "choice") {
      const menu = add(label, "select", { "aria-label": control.label });
      control.texts.forEach((text, i) => add(menu, "option", i === control.start ? { selected: "" } : {}, text));
      return () => menu.selectedIndex;
    }
    const slider = add(label, "input", { type: "range", min: 0, max: control.texts.length - 1, value: control.start, "aria-label": control.label });
    const shown = add(label, "span", { class: "dlm-value", "aria-hidden": true });
    return () => {
      shown.textContent = control.texts[slider.value];
      slider.setAttribute("aria-valuetext", shown.textContent);
      return Number(slider.value);
    };
  }

  async function mount(root) {
    const spec = JSON.parse(root.querySelector("script").textContent);
    const arrays = unpack(await inflate(spec.numbers), spec.shapes);
    const readouts = JSON.parse(new TextDecoder().decode(await inflate(spec.readouts)));
    root.querySelector(".dlm-resting").remove();
    const form = add(root, "form", { class: "dlm-controls", autocomplete: "off" });
    const positions = spec.controls.map((control) => buildControl(form, control));
    const stage = add(root, "div", { class: "dlm-stage" });
    const foot = add(root, "div", { class: "dlm-foot" });
    const list = add(foot, "div", { class: "dlm-readouts", "aria-live": "polite" });
    const values = spec.readoutNames.map((name) => add(add(list, "span", {}, `${name}: `), "b"));
    const reset = add(foot, "button", { type: "button" }, "Reset");
    let painters = [];
    let width = null;
    const redraw = () => {
      const setting = positions.map((position) => position());
      for (const paint of painters) paint(setting);
      const texts = readouts[row(setting, spec.controls.map((control) => control.texts.length))];
      values.forEach((node, i) => (node.textContent = texts[i]));
    };
    const layOut = () => {
      if (stage.clientWidth === width) return;
      width = stage.clientWidth;
      painters = buildPicture(stage, spec, arrays);
      redraw();
    };
    form.addEventListener("input", redraw);
    form.addEventListener("submit", (event) => event.preventDefault());
    reset.addEventListener("click", () => {
      form.reset();
      redraw();
    });
    layOut();
    new ResizeObserver(() => requestAnimationFrame(layOut)).observe(stage);
    root.classList.add("dlm-ready");
  }

  // Jupyter Book loads this in the head, before the explorers exist.
  document.addEventListener("DOMContentLoaded", () => document.querySelectorAll(".dlm-explorer").forEach(mount));
})();
