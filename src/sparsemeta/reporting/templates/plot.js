// A line plot in SVG, drawn at the width it is shown so that its text keeps its size.
// Each line is {name, style, points: [{value, error}]}, with a point for each level.
const plot = (() => {
  const LETTER = 7.2; // pixels, on average
  const REACH = 8; // a line this many times further out than the middle one is left off the scale
  const DASHES = { solid: "", dashed: "7 3", dotted: "2 3", dashdot: "9 3 2 3", none: "0 9999" };
  // Matplotlib's markers, as the figures draw them.
  const MARKERS = {
    o: "M-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0", s: "M-3.5-3.5h7v7h-7z", D: "M0-5l5 5-5 5-5-5z",
    "^": "M0-4l4 8h-8z", v: "M0 4l4-8h-8z", "<": "M-4 0l8 4v-8z", ">": "M4 0l-8 4v-8z",
    x: "M-4-4l8 8m0-8l-8 8", "+": "M-5 0h10M0-5v10", p: "M0-4.5L4.3-1.4 2.6 3.6h-5.2L-4.3-1.4z",
    h: "M0-4.5l3.9 2.25v4.5L0 4.5l-3.9-2.25v-4.5z",
    "*": "M0-5l1.1 3.5h3.7l-3 2.1L2.9 4 0 1.9-2.9 4l1.1-3.4-3-2.1h3.7z",
  };

  function add(parent, tag, attributes, text) {
    const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    if (text !== undefined) node.textContent = text;
    return parent ? parent.appendChild(node) : node;
  }

  const addLine = (parent, d, { colour, line }) =>
    add(parent, "path", { d, stroke: colour, "stroke-width": 1.6, "stroke-dasharray": DASHES[line], fill: "none" });

  const addMarker = (parent, x, y, { colour, marker, filled }) =>
    add(parent, "path", {
      class: "marker", d: MARKERS[marker] ?? MARKERS.o, transform: `translate(${x} ${y})`,
      stroke: colour, "stroke-width": 1.3, fill: filled ? colour : "transparent",
    });

  function swatch(style) {
    const svg = add(null, "svg", { class: "swatch", width: 32, height: 12, "aria-hidden": true });
    addLine(svg, "M0 6h32", style);
    addMarker(svg, 16, 6, style);
    return svg;
  }

  function ticksBetween(low, high) {
    const rough = (high - low) / 6;
    const unit = 10 ** Math.floor(Math.log10(rough));
    const step = unit * [1, 2, 5, 10].find((multiple) => multiple * unit >= rough);
    const ticks = [];
    for (let i = Math.ceil(low / step); i * step <= high; i++) ticks.push(i * step);
    return ticks;
  }

  function logTicksBetween(low, high) {
    if (high - low < 1) return ticksBetween(10 ** low, 10 ** high);
    const multiples = high - low < 3 ? [1, 2, 5] : [1];
    const ticks = [];
    for (let power = Math.floor(low); power <= high; power += Math.ceil((high - low) / 10)) {
      ticks.push(...multiples.map((multiple) => multiple * 10 ** power));
    }
    return ticks.filter((tick) => Math.log10(tick) >= low && Math.log10(tick) <= high);
  }

  function typicalValues(lines, reference) {
    const distance = (value) => Math.abs(value - (reference || 0));
    const finite = lines.map((line) => line.points.map(({ value }) => value).filter(Number.isFinite));
    const reaches = finite.filter((values) => values.length).map((values) => Math.max(...values.map(distance)));
    const middle = reaches.sort((a, b) => a - b)[(reaches.length - 1) >> 1];
    return finite.flat().filter((value) => !middle || distance(value) <= REACH * middle);
  }

  function wrapped(text, pixels) {
    const rows = [];
    for (const word of text.split(" ")) {
      const fits = rows.length && LETTER * (rows.at(-1).length + 1 + word.length) <= pixels;
      rows.push(fits ? `${rows.pop()} ${word}` : word);
    }
    return rows;
  }

  // Returns the height that the labels take. Names that don't fit side by side are turned.
  function addLevels(svg, levels, x, top, slot) {
    const widest = LETTER * Math.max(...levels.flatMap((level) => level.split(" ")).map((word) => word.length));
    const turned = widest > slot && widest > 6 * LETTER;
    const every = Math.ceil((turned ? 30 : widest + 4) / slot);
    let height = 0;
    levels.forEach((level, position) => {
      if (position % every) return;
      const rows = wrapped(level, turned ? 150 : slot * every);
      rows.forEach((row, i) => {
        const transform = turned
          ? `translate(${x(position) + 14 * i - 7 * rows.length + 11} ${top + 6}) rotate(-90)`
          : `translate(${x(position)} ${top + 18 + 14 * i})`;
        add(svg, "text", { transform, "text-anchor": turned ? "end" : "middle" }, row);
        height = Math.max(height, turned ? 8 + LETTER * row.length : 20 + 14 * i);
      });
    });
    return height;
  }

  // `scale` is "typical", "linear" or "logarithmic". Returns the names of lines that leave it.
  function draw(svg, { levels, chosen, lines, xLabel, yLabel, reference, scale, format }) {
    svg.replaceChildren();
    svg.setAttribute("aria-label", `${yLabel} against ${xLabel}`);
    const logarithmic = scale === "logarithmic";
    const place = logarithmic ? (value) => Math.log10(Math.max(value, 0)) : (value) => value;
    const values = scale === "typical"
      ? typicalValues(lines, reference)
      : lines.flatMap((line) => line.points.map(({ value }) => value));
    const range = [...values, reference].map(place).filter((height) => Math.abs(height) < 1e300);
    svg.style.display = lines.length && range.length ? "" : "none";
    if (svg.style.display) return lines.map((line) => line.name);
    const margin = 0.07 * (Math.max(...range) - Math.min(...range) || Math.abs(range[0]) || 1);
    const [low, high] = [Math.min(...range) - margin, Math.max(...range) + margin];
    const ticks = (logarithmic ? logTicksBetween : ticksBetween)(low, high);

    const width = svg.parentNode.clientWidth;
    const title = wrapped(yLabel, width);
    title.forEach((row, i) => add(svg, "text", { y: 14 + 16 * i, "font-weight": 600 }, row));
    const [left, right] = [12 + LETTER * Math.max(0, ...ticks.map((tick) => format(tick).length)), width - 4];
    const top = 12 + 16 * title.length;
    const bottom = top + Math.min(340, 0.75 * width);
    const slot = (right - left) / levels.length;
    const x = (position) => left + slot * (position + 0.5);
    const y = (value) => bottom - (bottom - top) * Math.min(1, Math.max(0, (place(value) - low) / (high - low)));
    const rule = (value, stroke) => add(svg, "line", { x1: left, x2: right, y1: y(value), y2: y(value), stroke });

    if (chosen >= 0) add(svg, "rect", { x: left + slot * chosen, y: top, width: slot, height: bottom - top, fill: "#f1f4f8" });
    for (const tick of ticks) {
      rule(tick, "#e0e4ea");
      add(svg, "text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, format(tick));
    }
    if (Number.isFinite(place(reference))) rule(reference, "#5b6573");
    const foot = bottom + addLevels(svg, levels, x, bottom, slot) + 20;
    add(svg, "text", { x: (left + right) / 2, y: foot, "text-anchor": "middle" }, xLabel);
    svg.setAttribute("viewBox", `0 0 ${width} ${foot + 8}`);

    const beyond = new Set();
    lines.forEach(({ name, style, points }, row) => {
      const group = add(svg, "g", { class: "series", "data-method": name });
      const nudge = (row - (lines.length - 1) / 2) * Math.min(5, (0.5 * slot) / lines.length);
      let [path, pen] = ["", "M"];
      points.forEach(({ value, error }, position) => {
        if (Number.isNaN(value)) return (pen = "M");
        const cx = x(position) + nudge;
        let mark;
        if (low <= place(value) && place(value) <= high) {
          [path, pen] = [`${path}${pen}${cx} ${y(value)}`, "L"];
          const [y1, y2] = [y(value - 2 * (error || 0)), y(value + 2 * (error || 0))];
          add(group, "line", { x1: cx, x2: cx, y1, y2, stroke: style.colour, opacity: 0.5 });
          mark = addMarker(group, cx, y(value), style);
        } else {
          pen = "M";
          beyond.add(name);
          const look = { x: cx, y: y(value) + 4, "text-anchor": "middle", fill: style.colour };
          mark = add(group, "text", look, place(value) > high ? "↑" : "↓");
        }
        add(mark, "title", {}, `${name}, ${levels[position]}: ${format(value)}`);
      });
      addLine(group, path, style).setAttribute("pointer-events", "none");
    });
    return [...beyond];
  }

  return { draw, swatch };
})();
