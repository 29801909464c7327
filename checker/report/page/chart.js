// Draws calls in lanes, with edges between them. Users' text only ever becomes textContent or a title.
'use strict';

const SHAPES = { su: 'strong', sr: 'strong', wu: 'weak', wr: 'weak', pull: 'pull', merge: 'merge' };
const EDGE_LABELS = {
  'returns-before': 'returns before', 'session-order': 'then', 'published-by': 'published by', snapshot: 'snapshot',
  value: 'supplies the value',
};

function make(tag, className, text) {
  const element = document.createElement(tag);
  if (className) element.className = className;
  if (text !== undefined) element.textContent = text;
  return element;
}

function makeSvg(tag, attributes) {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function place(element, box) {
  for (const [name, pixels] of Object.entries(box)) element.style[name] = `${pixels}px`;
  return element;
}

function makeLetter(call, tag = 'span') {
  return make(tag, call.observed ? 'letter observed' : 'letter', call.letter);
}

// For a call in a shared lane. Names mostly differ in their last characters.
const shortName = call => (call.proc.length > 10 ? `\u2026${call.proc.slice(-9)}` : call.proc);
const namesWidth = chart => chart.firstElementChild.offsetWidth;

function makeCall(call, box, look) {
  const element = make('button', `call ${SHAPES[call.kind]}`);
  element.classList.toggle('pending', call.end === undefined);
  element.classList.toggle('observed', Boolean(call.observed));
  element.classList.toggle('extra', look.faded && !call.letter && !call.failed);
  element.classList.toggle('failed', Boolean(call.failed));
  element.dataset.id = call.id;
  element.title = call.proc === '' ? call.label : `process ${call.proc}: ${call.label}`;
  element.tabIndex = call.letter || call.failed ? 0 : -1;
  const label = element.appendChild(make('span', 'label'));
  if (look.numbered && call.position !== undefined) label.dataset.position = call.position + 1;
  const owner = box.shared && call.proc !== '' ? `${shortName(call)}: ` : '';
  label.append(...(call.letter ? [makeLetter(call)] : []), make('span', 'text', owner + look.labelOf(call)));
  return place(element, { left: box.left, top: box.top, width: Math.max(box.right - box.left, 2) });
}

function pointOn(points, t) {
  const weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t ** 3];
  return [0, 1].map(axis => points.reduce((sum, point, i) => sum + weights[i] * point[axis], 0));
}

const middleOf = box => (box.top + box.bottom) / 2;
const nearest = (box, x) => Math.min(Math.max(x, box.left + Math.min(30, (box.right - box.left) / 2)), box.right - 30);

// Curves are four control points. This one arches over a lane, or under it.
function arch(from, to, over) {
  const [y, bulge] = over ? [from.top, -24] : [from.bottom, 24];
  const [x0, x1] = [nearest(from, to.left), nearest(to, from.left)];
  return [[x0, y], [x0 + (x1 - x0) / 8, y + bulge], [x1 - (x1 - x0) / 8, y + bulge], [x1, y]];
}

// Order runs from an end to a start.
function orderRoutes(from, to) {
  const reach = Math.max((to.left - from.right) / 2, 14);
  const [y0, y1] = [middleOf(from), middleOf(to)];
  const direct = [[from.right, y0], [from.right + reach, y0], [to.left - reach, y1], [to.left, y1]];
  if (from.lane !== to.lane) return [direct];
  return [...(to.left - from.right < 20 ? [] : [direct]), arch(from, to, true)];
}

// A value takes a long side of at least one of its calls.
function valueRoutes(from, to) {
  if (from.lane === to.lane) return [arch(from, to, false), arch(from, to, true)];
  const down = from.lane < to.lane ? 1 : -1;
  const [y0, y1] = down > 0 ? [from.bottom, to.top] : [from.top, to.bottom];
  const [x0, x1] = [nearest(from, to.left - 60), nearest(to, from.right + 60)];
  const between = [[x0, y0], [x0, y0 + down * 34], [x1, y1 - down * 34], [x1, y1]];
  if (to.left < from.right + 40) return [between];
  const [leave, enter] = [middleOf(from) - down * 10, middleOf(to) + down * 10];
  const downFirst = [[x0, y0], [x0, enter], [x0, enter], [to.left, enter]];
  const acrossFirst = [[from.right, leave], [x1, leave], [x1, leave], [x1, y1]];
  return Math.abs(from.lane - to.lane) > 1 ? [downFirst, acrossFirst, between] : [between, downFirst, acrossFirst];
}

// The first of the routes that cross the fewest calls.
function route(edge, layout) {
  const [from, to] = [layout.boxes.get(edge.from), layout.boxes.get(edge.to)];
  const others = [...layout.boxes.values()].filter(box => box !== from && box !== to);
  const crossings = points => {
    const samples = Array.from({ length: 40 }, (_, i) => pointOn(points, i / 39));
    return others.filter(box =>
      samples.some(([x, y]) => box.left - 4 < x && x < box.right + 4 && box.top - 2 < y && y < box.bottom + 2)).length;
  };
  return (edge.kind === 'value' ? valueRoutes : orderRoutes)(from, to)
    .reduce((best, points) => (crossings(points) < crossings(best) ? points : best));
}

// Puts the label on the curve where it covers nothing, or leaves it out: the reasons say the same.
function makeEdgeLabel(text, points, taken) {
  for (const [t, lift] of [0, -9, 9, -24].flatMap(dy => [0.5, 0.35, 0.65, 0.2, 0.8].map(at => [at, dy]))) {
    const [x, y] = pointOn(points, t);
    const box = { left: x - text.length * 3.3, right: x + text.length * 3.3, top: y + lift - 7, bottom: y + lift + 7 };
    const onLevelLine = lift === 0 && points[0][1] === points[1][1] && points[0][1] === points[3][1];
    if (onLevelLine || box.left < 0 || box.top < 0) continue;
    if (taken.some(b => b.left < box.right && box.left < b.right && b.top < box.bottom && box.top < b.bottom)) continue;
    taken.push(box);
    const label = makeSvg('text', { x, y: y + lift + 4 });
    label.textContent = text;
    return [label];
  }
  return [];
}

function makeEdges(edges, layout, look) {
  const svg = makeSvg('svg', { width: 1, height: 1, 'aria-hidden': 'true' });
  const taken = [...layout.boxes.values(), ...(look.reserved ?? [])];
  const labels = [];
  for (const edge of edges) {
    const points = route(edge, layout);
    const [x, y] = points[3];
    const [beforeX, beforeY] = pointOn(points, 0.94);
    const angle = (Math.atan2(y - beforeY, x - beforeX) * 180) / Math.PI;
    const group = makeSvg('g', { class: edge.kind });
    const transform = `translate(${x},${y}) rotate(${angle})`;
    group.append(makeSvg('path', { class: 'edge', d: `M${points[0]} C${points.slice(1).join(' ')}` }),
      makeSvg('path', { class: 'head', d: 'M0,0 L-10,-4.5 L-10,4.5 Z', transform }));
    svg.append(group);
    const caption = makeSvg('g', { class: edge.kind });
    if (!look.faded) caption.append(...makeEdgeLabel(EDGE_LABELS[edge.kind], points, taken));
    labels.push(caption);
  }
  svg.append(...labels);
  return svg;
}

// `look` has the heights of a `lane` and a `call`, the `margin` above the lanes, labelOf(call), whether the
// other calls are `faded` or `numbered` in order, and boxes `reserved` from labels.
function drawChart(chart, layout, edges, look) {
  const names = place(make('div', 'names'), { paddingTop: look.margin });
  const height = look.margin + layout.lanes.length * look.lane;
  const canvas = place(make('div', 'canvas'), { width: layout.width, height });
  layout.lanes.forEach((name, lane) => {
    names.appendChild(place(make('div', '', name), { height: look.lane, lineHeight: look.lane })).title = name;
    if (lane % 2) canvas.append(place(make('div', 'lane'), { top: look.margin + lane * look.lane, height: look.lane }));
  });
  for (const { note, x } of layout.marks) {
    const mark = place(make('div', note.gap ? 'gap' : 'note', note.label), { left: x });
    mark.title = note.title;
    canvas.append(mark);
  }
  for (const box of layout.boxes.values()) {
    box.top = look.margin + box.lane * look.lane + (look.lane - look.call) / 2;
    box.bottom = box.top + look.call;
    box.element = makeCall(box.call, box, look);
    canvas.append(box.element);
  }
  canvas.append(makeEdges(edges, layout, look));
  chart.replaceChildren(names, canvas);
  chart.style.setProperty('--names', `${namesWidth(chart)}px`);
  return canvas;
}

const onOneLine = call => call.label;
// The method, and under it the values.
const onTwoLines = call => call.label.replace(/\(\) /, '\n').replace(/^([^(\n]*)\((?=[^)])/, '$1\n(');

// The roomiest layout that fits, or else the tightest.
function fitFigure(shownCalls, room) {
  const choices = [130, 100].map(gap => [gap, onOneLine]).concat([100, 70, 44, 24].map(gap => [gap, onTwoLines]));
  const fitted = choices.map(([gap, labelOf]) => {
    const marks = call => (call.observed || SHAPES[call.kind] === call.kind || call.end === undefined ? '...' : '');
    const letters = call => Math.max(...(labelOf(call) + marks(call)).split('\n').map(line => line.length));
    const widthOf = call => (labelOf === onOneLine ? 50 + letters(call) * 8.5 : 42 + letters(call) * 7.9);
    return { labelOf, layout: layOut(shownCalls, [], { widthOf, step: 18, gap }) };
  });
  return fitted.find(({ layout }) => layout.width <= room) ?? fitted.pop();
}

// What the subject could have returned, on the side of it from which no value arrives.
function captionOf(story, layout, look) {
  const subject = layout.boxes.get(story.subject);
  const text = `could have returned ${story.instead}`;
  const below = story.edges.every(edge =>
    edge.kind !== 'value' || edge.to !== story.subject || layout.boxes.get(edge.from).lane < subject.lane);
  const top = subject.lane * look.lane + (below ? look.lane - 21 : 2);
  const right = Math.max(subject.right, text.length * 8.4);
  return { text, left: right - text.length * 8.4, right, top, bottom: top + 19 };
}

// The counterexample alone.
function drawFigure(chart, story, shownCalls) {
  const names = Math.max(108, ...shownCalls.map(call => 74 + call.proc.length * 7.5));
  const { labelOf, layout } = fitFigure(shownCalls, chart.clientWidth - names);
  chart.classList.toggle('tight', labelOf === onTwoLines);
  const look = { lane: 84, call: 38, margin: 0, labelOf, faded: false };
  const caption = story.instead && captionOf(story, layout, look);
  const canvas = drawChart(chart, layout, story.edges, { ...look, reserved: caption ? [caption] : [] });
  if (caption) {
    canvas.append(place(make('div', 'alternative', caption.text), { left: caption.right, top: caption.top }));
  }
  return layout;
}

// Marks where the window leaves calls out, and what the nemesis did.
function marksOf(object) {
  const marks = object.notes.map(note => ({
    start: note.start, label: note.type, title: `${note.proc} ${note.type} ${note.value}, ${note.file ?? 'line'} ${note.line}`,
  }));
  let expected = 0;
  for (const call of object.calls) {
    const missing = call.rank - expected;
    const label = `${missing.toLocaleString('en')} left out`;
    if (missing > 0) marks.push({ start: String(BigInt(call.start) - 1n), gap: true, label, title: label });
    expected = call.rank + 1;
  }
  return marks;
}

function drawTimeline(chart, object, zoom) {
  const numbered = object.verdict === 'consistent';
  const crowded = isCrowded(object.calls);
  const extra = call => (call.letter || numbered ? 6 : 1) + (crowded ? shortName(call).length + 2 : 0);
  const widthOf = call => (18 + (Math.min(call.label.length, 30) + extra(call)) * 7.3) * zoom;
  const spacing = { widthOf, step: 4 * zoom, gap: 10 * zoom, letter: 6.5 * zoom };
  const layout = layOut(object.drawn, marksOf(object), spacing);
  const look = { lane: 28, call: 22, margin: 18, labelOf: onOneLine, numbered, faded: Boolean(object.story) };
  drawChart(chart, layout, object.story?.edges.filter(edge => edge.kind !== 'value') ?? [], look);
  return layout;
}
