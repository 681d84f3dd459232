// The explorer: which method is best in one scenario, and how that changes along one factor.
(async () => {
  const part = (name) => document.getElementById(`explorer-${name}`);
  const element = (tag, properties, ...children) => {
    const node = Object.assign(document.createElement(tag), properties);
    node.append(...children);
    return node;
  };
  const capitalised = (text) => text.replace(/^[a-z]{3}/, (start) => start[0].toUpperCase() + start.slice(1));
  const joined = (names) => (names.length > 1 ? `${names.slice(0, -1).join(", ")} and ${names.at(-1)}` : names[0]);

  function fail(message) {
    part("results").hidden = true;
    part("status").textContent = message;
  }

  let index;
  try {
    index = await results.index();
  } catch (error) {
    return fail(error.message);
  }
  const { start, factors, methods, metrics, series, cells } = index;
  if (!series.length) return fail("This run has no results.");

  const selects = new Map(); // by their names in the address
  let sort, direction, redraw;
  let latestRequest = 0;

  function addSelect(key, name, label, choices, first, home) {
    const isFirst = Math.max(0, choices.findIndex(([value]) => value === first));
    const options = choices.map(([value, text], i) => new Option(text, String(value), i === isFirst, i === isFirst));
    selects.set(key, element("select", { name }, ...options));
    part(home).append(element("label", { hidden: choices.length < 2 }, capitalised(label), selects.get(key)));
    return selects.get(key);
  }

  const varying = factors.filter((factor) => factor.levels.length > 1);
  const axes = (varying.length ? varying : factors).map(({ name, title }) => [name, title]);
  const scales = [["typical", "linear, typical values"], ["linear", "linear, all values"], ["logarithmic", "logarithmic"]];
  const metricChoices = Object.entries(metrics).map(([name, { title }]) => [name, title]);
  const metricSelect = addSelect("metric", "metric", "metric", metricChoices, start.metric, "choices");
  const intervalSelect = addSelect("interval", "interval", "interval", index.intervals, start.interval, "choices");
  const factorSelects = factors.map(({ name, title, levels }) =>
    addSelect(`at.${name}`, name, title, levels, start[name], "choices"));
  const axisSelect = addSelect("axis", "axis", "horizontal axis", axes, start.axis ?? "k", "axes");
  const scaleSelect = addSelect("scale", "scale", "vertical scale", scales, "typical", "axes");
  const preferred = methods.filter(({ method }) => start.methods?.includes(method));
  const boxes = methods.map((method, i) => {
    const defaultChecked = preferred.length ? preferred.includes(method) : i < 6;
    const box = element("input", { type: "checkbox", value: method.name, defaultChecked });
    part("methods").append(element("label", { title: method.title }, box, plot.swatch(method.style), method.name));
    return box;
  });
  for (const [label, checked] of [["All", true], ["None", false]]) {
    const onclick = () => {
      for (const box of boxes) box.checked = checked;
      update({ target: null });
    };
    part("methods").append(element("button", { type: "button", onclick }, label));
  }
  part("fixed").textContent = factors
    .filter((factor) => !varying.includes(factor))
    .map(({ title, levels }) => `${capitalised(title)}: ${levels[0][1]}.`)
    .join(" ");

  function format(value, percent) {
    if (Number.isNaN(value)) return "–";
    const shown = percent ? 100 * value : value;
    const size = Math.abs(shown);
    let text = String(Number(size.toPrecision(6)));
    if (size === Infinity) text = "∞";
    else if (size >= 1e18) text = `about ${size.toExponential(0)}`;
    else if (size >= 1e6 || (size && size < 1e-4)) text = Number(text).toExponential();
    return `${shown < 0 ? "-" : ""}${text.replace("e+", "e")}${percent ? "%" : ""}`;
  }

  function chosenSeries() {
    const offered = series.filter(({ metric }) => metric === metricSelect.value);
    for (const option of intervalSelect.options) option.disabled = !offered.some((s) => s.interval === option.value);
    const found = offered.find((s) => s.interval === intervalSelect.value) ?? offered[0];
    intervalSelect.parentNode.hidden = found.interval === null;
    if (found.interval !== null) intervalSelect.value = found.interval;
    return found;
  }

  function load(metric, interval) {
    const number = series.findIndex((s) => s.metric === metric && s.interval === interval);
    return number < 0 ? null : results.series(number, methods.length);
  }

  // A design need not cross all its factors: move to the nearest scenario that was run.
  function nearestCell(hasResults, changed) {
    const cost = (cell) => factorSelects.reduce((sum, select, i) =>
      (cell[i] === select.selectedIndex ? sum : sum + (select === changed ? 100 : 1)), 0);
    let [best, least] = [0, Infinity];
    cells.forEach((cell, number) => {
      if (cost(cell) < least && hasResults(number)) [best, least] = [number, cost(cell)];
    });
    return best;
  }

  // What a metric is called, and which way is better, may depend on whether there is an effect.
  function metricIn(name, cellNumbers) {
    const truths = new Set(cellNumbers.map((cell) => index.nulls[cell]));
    return { ...metrics[name], ...(truths.size === 1 ? metrics[name].by_truth?.[[...truths][0]] : {}) };
  }

  function verdict(rows, metric) {
    if (metric.better === "neither") return "Neither high nor low values of this metric are better, so no method is ranked.";
    const best = rows.filter((row) => row.rank === 1).map((row) => row.name);
    if (!best.length) return "No method has a result here.";
    const aim = { lower: "lowest", higher: "highest" }[metric.better] ?? `nearest to ${format(metric.reference, metric.percent)}`;
    if (best.length === 1) return `${best[0]} is best here: its result is ${aim}.`;
    const who = best.length > 8 ? `${best.length} methods` : joined(best);
    return `${who} tie for best (${aim}) here: Monte Carlo error doesn't separate them.`;
  }

  function showRanking(metric, cell, [point, failed, coverage]) {
    const rows = methods.map((method, i) => ({
      ...method, ...point(cell, i), failed: failed?.(cell, i).value, coverage: coverage?.(cell, i).value,
    }));
    rankMethods(rows, metric, index.rule);
    const shown = rows.filter((row) => !Number.isNaN(row.value) || row.failed === 1);
    const title = (row) => element("span", { className: "aside" }, row.title);
    const columns = [
      ["rank", "Rank", (row) => [row.rank ? `${row.rank}${row.tied ? "=" : ""}` : "–"]],
      ["name", "Method", (row) => [plot.swatch(row.style), element("b", {}, row.name), " ", title(row)]],
      ["value", capitalised(metric.title), (row) => [format(row.value, metric.percent)]],
      ["error", "Monte Carlo error", (row) => [format(row.error, metric.percent)]],
    ];
    if (coverage) columns.push(["coverage", "Coverage", (row) => [format(row.coverage, true)]]);
    if (failed) columns.push(["failed", "Failed fits", (row) => [format(row.failed, true)]]);
    const isMissing = (row) => row[sort] === undefined || Number.isNaN(row[sort]);
    const order = (a, b) => (sort === "name" ? a.name.localeCompare(b.name) : a[sort] - b[sort] || a.place - b.place || 0);
    shown.sort((a, b) => isMissing(a) - isMissing(b) || direction * order(a, b));

    const heading = ([key, label]) => {
      const onclick = async () => {
        [sort, direction] = [key, key === sort ? -direction : 1];
        await update({ target: null });
        part("ranking").querySelector("[aria-sort] button")?.focus();
      };
      const ariaSort = key !== sort ? null : direction > 0 ? "ascending" : "descending";
      return element("th", { scope: "col", ariaSort }, element("button", { type: "button", onclick }, label));
    };
    const line = (row) => element("tr", { className: row.rank === 1 ? "first" : "" },
      ...columns.map(([, , content]) => element("td", {}, ...content(row))));
    part("ranking").replaceChildren(
      element("thead", {}, element("tr", {}, ...columns.map(heading))),
      element("tbody", {}, ...shown.map(line)),
    );
    part("verdict").textContent = verdict(rows.toSorted((a, b) => (a.place ?? Infinity) - (b.place ?? Infinity) || 0), metric);
    const unranked = metric.better === "neither" ? [] : shown.filter((row) => !row.rank).map((row) => row.name);
    const remarks = [metric.meaning && `${metric.meaning}.`, metric.failure];
    if (unranked.length) remarks.push(`Too many fits failed to rank ${joined(unranked)}.`);
    part("meaning").textContent = remarks.filter(Boolean).join(" ");
  }

  function showPlot({ metric: name, interval }, cell, point, hasResults) {
    const axis = factors.findIndex((factor) => factor.name === axisSelect.value);
    const along = [...cells.keys()]
      .filter((other) => cells[other].every((level, i) => i === axis || level === cells[cell][i]) && hasResults(other))
      .sort((a, b) => cells[a][axis] - cells[b][axis]);
    const metric = metricIn(name, along);
    const levels = along.map((other) => factors[axis]?.levels[cells[other][axis]][1] ?? "");
    const ticked = methods
      .map((method, i) => ({ ...method, points: along.map((other) => point(other, i)) }))
      .filter((_, i) => boxes[i].checked);
    const lines = ticked.filter((line) => line.points.some(({ value }) => !Number.isNaN(value)));
    const xLabel = capitalised(factors[axis]?.title ?? "");
    const isBounded = metric.percent && lines.every((line) => !line.points.some(({ value }) => Math.abs(value) > 1));
    const beyond = plot.draw(part("plot"), {
      levels,
      chosen: along.indexOf(cell),
      lines,
      xLabel,
      yLabel: capitalised(metric.title) + (interval === null ? "" : `, ${intervalSelect.selectedOptions[0].text}`),
      reference: metric.reference ?? NaN,
      scale: scaleSelect.value === "typical" && isBounded ? "linear" : scaleSelect.value,
      format: (value) => format(value, metric.percent),
    });
    const row = (tag, texts) => element("tr", {}, ...texts.map((text) => element(tag, {}, text)));
    const values = (line) => row("td", [line.name, ...line.points.map(({ value }) => format(value, metric.percent))]);
    part("values").replaceChildren(
      element("thead", {}, row("th", [xLabel, ...levels])),
      element("tbody", {}, ...lines.map(values)),
    );
    part("values").style.setProperty("--columns", levels.length + 2);
    const empty = ticked.filter((line) => !lines.includes(line)).map((line) => line.name);
    const remarks = [
      !ticked.length && "Choose at least one method.",
      empty.length && `No result here for ${joined(empty)}.`,
      beyond.length && `Arrows mark values off the scale, of ${joined(beyond)}.`,
    ];
    part("remarks").textContent = remarks.filter(Boolean).join(" ");
  }

  function keepView() {
    const view = [...selects].filter(([, select]) => select.options.length > 1).map(([key, select]) => [key, select.value]);
    const ticked = boxes.filter((box) => box.checked).map((box) => box.value);
    for (const name of ticked.length ? ticked : [""]) view.push(["method", name]);
    view.push(["sort", sort], ["order", direction > 0 ? "up" : "down"]);
    address.keep(view, { fragment: "explorer" });
  }

  // `event` is absent when the view comes from the address.
  async function update(event) {
    const request = ++latestRequest;
    const chosen = chosenSeries();
    part("results").ariaBusy = "true";
    try {
      const data = await Promise.all([
        load(chosen.metric, chosen.interval),
        chosen.metric === "failed" ? null : load("failed", null),
        chosen.metric === "coverage" || chosen.interval === null ? null : load("coverage", chosen.interval),
      ]);
      if (request !== latestRequest) return;
      const [point, failed] = data;
      const hasResults = (cell) =>
        methods.some((_, i) => !Number.isNaN(point(cell, i).value) || failed?.(cell, i).value === 1);
      const cell = nearestCell(hasResults, event?.target);
      const moved = factors.filter((_, i) => factorSelects[i].selectedIndex !== cells[cell][i]);
      factorSelects.forEach((select, i) => (select.selectedIndex = cells[cell][i]));
      const titles = moved.map((factor) => factor.title);
      part("status").textContent = moved.length ? `That scenario was not run, so ${joined(titles)} changed.` : "";
      part("results").hidden = false;
      showRanking(metricIn(chosen.metric, [cell]), cell, data);
      redraw = () => showPlot(chosen, cell, point, hasResults);
      redraw();
    } catch (error) {
      if (request !== latestRequest) return;
      fail(error.message);
    }
    part("results").ariaBusy = "false";
    if (event) keepView();
  }

  function restore(view) {
    part("form").reset();
    for (const [key, select] of selects) {
      if ([...select.options].some((option) => option.value === view.get(key))) select.value = view.get(key);
    }
    for (const box of view.has("method") ? boxes : []) box.checked = view.getAll("method").includes(box.value);
    sort = ["name", "value", "error", "coverage", "failed"].includes(view.get("sort")) ? view.get("sort") : "rank";
    direction = view.get("order") === "down" ? -1 : 1;
    update();
  }

  part("form").hidden = false;
  part("form").addEventListener("change", update);
  addEventListener("resize", () => part("results").hidden || redraw());
  address.follow(restore);
})();
