// Draws calls in lanes, with edges between them. Users' text only ever becomes textContent or a title.
'use strict';

const NAMES_WIDTH = 108;
const SHAPES = { su: 'strong', sr: 'strong', wu: 'weak', wr: 'weak', pull: 'pull', merge: 'merge' };
const EDGE_LABELS = {
  'returns-before': 'returns before', 'session-order': 'then', 'published-by': 'published by', snapshot: 'snapshot',
  value: 'value seen',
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

function makeCall(call, box, faded) {
  const element = make('button', `call ${SHAPES[call.kind]}`);
  element.classList.toggle('pending', call.end === undefined);
  element.classList.toggle('observed', Boolean(call.observed));
  element.classList.toggle('extra', faded && !call.letter);
  element.dataset.id = call.id;
  element.title = call.label;
  element.tabIndex = call.letter ? 0 : -1;
  if (call.letter) element.append(makeLetter(call));
  element.append(make('span', 'text', call.label));
  return place(element, { left: box.left, top: box.top, width: Math.max(box.right - box.left, 2) });
}

// The four points of a curve. Order runs from an end to a start. A value runs between the long sides of its calls.
function route(edge, from, to) {
  const middle = box => (box.top + box.bottom) / 2;
  const inside = (box, x) => Math.min(Math.max(x, box.left + Math.min(30, (box.right - box.left) / 2)), box.right - 30);
  if (from.lane === to.lane && (edge.kind === 'value' || edge.detour)) {
    const [y, bulge] = edge.kind === 'value' ? [from.bottom, 24] : [from.top, -24];
    const [x0, x1] = [inside(from, to.left), inside(to, from.left)];
    return [[x0, y], [x0 + (x1 - x0) / 8, y + bulge], [x1 - (x1 - x0) / 8, y + bulge], [x1, y]];
  }
  if (edge.kind !== 'value') {
    const reach = Math.max((to.left - from.right) / 2, 14);
    return [[from.right, middle(from)], [from.right + reach, middle(from)], [to.left - reach, middle(to)],
      [to.left, middle(to)]];
  }
  const x1 = inside(to, (from.left + from.right) / 2);
  const x0 = inside(from, Math.min(x1, (from.left + from.right) / 2 + 200));
  const [y0, y1] = from.lane < to.lane ? [from.bottom, to.top] : [from.top, to.bottom];
  const reach = Math.sign(y1 - y0) * Math.min(Math.abs(y1 - y0), 34);
  return [[x0, y0], [x0, y0 + reach], [x1, y1 - reach], [x1, y1]];
}

function pointOn(points, t) {
  const weights = [(1 - t) ** 3, 3 * t * (1 - t) ** 2, 3 * t * t * (1 - t), t ** 3];
  return [0, 1].map(axis => points.reduce((sum, point, i) => sum + weights[i] * point[axis], 0));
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

function makeEdges(edges, layout, labelled) {
  const svg = makeSvg('svg', { width: 1, height: 1, 'aria-hidden': 'true' });
  const taken = [...layout.boxes.values()];
  const labels = [];
  for (const edge of edges) {
    const [from, to] = [layout.boxes.get(edge.from), layout.boxes.get(edge.to)];
    const detour = to.left - from.right < 20 ||
      [...layout.boxes.values()].some(box => box.lane === from.lane && from.left < box.left && box.left < to.left);
    const points = route({ ...edge, detour }, from, to);
    const [x, y] = points[3];
    const [beforeX, beforeY] = pointOn(points, 0.94);
    const angle = (Math.atan2(y - beforeY, x - beforeX) * 180) / Math.PI;
    const group = makeSvg('g', { class: edge.kind });
    group.append(makeSvg('path', { class: 'edge', d: `M${points[0]} C${points.slice(1).join(' ')}` }),
      makeSvg('path', { class: 'head', d: 'M0,0 L-10,-4.5 L-10,4.5 Z', transform: `translate(${x},${y}) rotate(${angle})` }));
    svg.append(group);
    const caption = makeSvg('g', { class: edge.kind });
    if (labelled) caption.append(...makeEdgeLabel(EDGE_LABELS[edge.kind], points, taken));
    labels.push(caption);
  }
  svg.append(...labels);
  return svg;
}

// `look` has the heights of a `lane` and a `call`, the `margin` above the lanes, and whether to fade the other calls.
function drawChart(chart, layout, edges, look) {
  const names = place(make('div', 'names'), { paddingTop: look.margin });
  const height = look.margin + layout.lanes.length * look.lane;
  const canvas = place(make('div', 'canvas'), { width: layout.width, height });
  layout.lanes.forEach((name, lane) => {
    names.append(place(make('div', '', name), { height: look.lane, lineHeight: look.lane }));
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
    box.element = makeCall(box.call, box, look.faded);
    canvas.append(box.element);
  }
  canvas.append(makeEdges(edges, layout, !look.faded));
  chart.replaceChildren(names, canvas);
  return canvas;
}

// The counterexample alone, as roomy as the window allows.
function drawFigure(chart, story, cast) {
  const room = chart.clientWidth - NAMES_WIDTH;
  let layout;
  for (const [gap, letters] of [[130, 48], [100, 48], [70, 48], [44, 48], [28, 48], [28, 20], [24, 12]]) {
    const widthOf = call => 46 + (Math.min(call.label.length, letters) + (call.observed ? 2 : 0)) * 8.5 + 8;
    layout = layOut(cast, [], { widthOf, step: 18, gap });
    if (layout.width <= room) break;
  }
  const canvas = drawChart(chart, layout, story.edges, { lane: 76, call: 32, margin: 0, faded: false });
  const subject = layout.boxes.get(story.subject);
  if (story.instead) {
    const text = `could have returned ${story.instead}`;
    const below = story.edges.every(edge =>
      edge.kind !== 'value' || edge.to !== story.subject || layout.boxes.get(edge.from).lane < subject.lane);
    canvas.append(place(make('div', 'instead', text),
      { left: Math.max(subject.right, text.length * 8), top: below ? subject.bottom + 2 : subject.top - 21 }));
  }
  return layout;
}

// Marks where the window leaves calls out, and what the nemesis did.
function marksOf(object) {
  const marks = object.notes.map(note => ({
    start: note.start, label: note.type, title: `${note.proc} ${note.type} ${note.value}, line ${note.line}`,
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
  const widthOf = call => (18 + (Math.min(call.label.length, 30) + (call.letter ? 6 : 1)) * 7.3) * zoom;
  const layout = layOut(object.calls, marksOf(object), { widthOf, step: 4 * zoom, gap: 10 * zoom });
  drawChart(chart, layout, object.story?.edges ?? [], { lane: 30, call: 22, margin: 18, faded: Boolean(object.story) });
  return layout;
}
