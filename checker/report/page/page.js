// Ties the parts together: the story, the object picker, selection, search, zoom and keys.
'use strict';

const byId = id => document.getElementById(id);
const data = JSON.parse(byId('data').textContent);
const view = {
  object: undefined, shownCalls: [], failed: [], selected: undefined, zoom: 1, figure: null, timeline: null,
};
const count = number => number.toLocaleString('en');

// A sentence names a call by the byte 1 and its letter.
function makeSentence(tag, sentence) {
  const element = make(tag, sentence.kind);
  sentence.text.split(/ ?\u0001(.)/).forEach((part, i) => {
    if (i % 2 === 0) return element.append(part);
    const call = view.shownCalls[part.charCodeAt(0) - 65];
    const letter = makeLetter(call, 'button');
    letter.dataset.id = call.id;
    return element.append('\u00a0', letter);
  });
  return element;
}

function summaryOf(object) {
  if (object.verdict === 'consistent' && data.level === 'eventual') {
    return 'Each read shows some of the updates that had begun, and each final read all that had returned.';
  }
  if (object.verdict === 'consistent') {
    return `One order of all ${count(object.events)} calls explains every result. Each is numbered by its place.`;
  }
  return object.verdict === 'unknown'
    ? 'The search stopped before it reached a verdict. The timeline shows about where.'
    : 'No order of the calls explains every result. The search failed at the call that is selected first.';
}

function showStory(object) {
  const { story } = object;
  const sentences = (tag, kind) => (story?.sentences ?? []).filter(s => s.kind === kind).map(s => makeSentence(tag, s));
  const symbols = story && !object.plain;
  const about = `${object.model} \u201c${object.name}\u201d${symbols ? `: ${story.predicate} cannot be met` : ''}`;
  byId('lead').replaceChildren(...sentences('span', 'lead'));
  const name = story?.adya ? `${story.anomaly} (${story.adya})` : story?.anomaly;
  byId('title').replaceChildren(name ?? object.verdict, make('small', '', about));
  byId('summary').replaceChildren(...(story ? sentences('span', 'summary') : [summaryOf(object)]));
  byId('reasons').replaceChildren(...sentences('li', 'reason'));
  byId('remarks').replaceChildren(...(story ? [make('p', 'proof', story.proof)] : []), ...sentences('p', 'instead'),
    ...sentences('p', 'hint'));
  byId('figure').hidden = !story;
  byId('cycle').hidden = !story?.cycle;
  if (story?.cycle) drawCycle(byId('cycle'), story.cycle, story.cycleLength, view.shownCalls);
}

function matches() {
  const words = byId('search').value.toLowerCase().split(/\s+/).filter(Boolean);
  const fits = call => {
    const tags = ['proc', 'line', 'id', 'kind'].map(key => `${key}:${call[key]}`.toLowerCase());
    const text = [call.label, call.ival, call.oval].filter(part => part !== 'null').join(' ').toLowerCase();
    return words.every(word => tags.includes(word) || text.includes(word));
  };
  return words.length > 0 ? view.object.calls.filter(fits) : [];
}

function markCalls() {
  const visible = view.selected && visibleTo(view.selected, view.object, data.level);
  const marks = { selected: new Set([view.selected]), visible: new Set(visible), match: new Set(matches()) };
  for (const layout of [view.figure, view.timeline]) {
    for (const { call, element } of layout?.boxes.values() ?? []) {
      for (const [name, calls] of Object.entries(marks)) element.classList.toggle(name, calls.has(call));
    }
  }
  byId('matches').textContent = byId('search').value.trim() ? `${count(marks.match.size)} found` : '';
  showDetails(byId('details'), view.selected, view.object, data, visible);
}

function reveal(call, centred) {
  const box = view.timeline.boxes.get(call.id);
  const chart = byId('timeline');
  const room = chart.clientWidth - namesWidth(chart);
  if (centred || box.left < chart.scrollLeft || box.left + 100 > chart.scrollLeft + room) {
    chart.scrollLeft = box.left - room * 0.6;
  }
  if (centred || box.top < chart.scrollTop || box.bottom > chart.scrollTop + chart.clientHeight) {
    chart.scrollTop = box.bottom + 40 - chart.clientHeight;
  }
}

function select(call) {
  view.selected = call;
  markCalls();
  if (call) reveal(call, false);
}

function draw() {
  const { object } = view;
  view.figure = object.story && drawFigure(byId('figure'), object.story, view.shownCalls.concat(view.failed));
  view.timeline = drawTimeline(byId('timeline'), object, view.zoom);
  markCalls();
}

function zoom(factor) {
  const chart = byId('timeline');
  const middle = (chart.scrollLeft + chart.clientWidth / 2) / chart.scrollWidth;
  view.zoom = Math.min(Math.max(view.zoom * factor, 1 / 32), 4);
  draw();
  chart.scrollLeft = middle * chart.scrollWidth - chart.clientWidth / 2;
  if (view.selected) reveal(view.selected, false);
}

function proofOf(object) {
  if (object.verdict !== 'violation') return '';
  if (object.proved === undefined) return 'Not proved: only the first violation is tried.';
  return object.proved ? 'Proved by a checker apart from the search.' : 'Not proved: it rests on the search alone.';
}

// The :fail call that a hint names, in the form of a call. It joins the lane of its process, if that is drawn.
function failedCallOf({ failed, calls }) {
  const label = `${failed.type}(${failed.value === 'null' ? '' : failed.value.slice(0, 24)}) :fail`;
  const own = calls.findLast(call => call.proc === failed.proc && BigInt(call.start) < BigInt(failed.start))
    ?? calls.find(call => call.proc === failed.proc);
  const session = own?.session ?? -1;
  return { ...failed, failed: true, id: -1, index: -1, session, kind: 'su', label, ival: failed.value };
}

function showObject(object) {
  object.calls.sort((a, b) => a.rank - b.rank);
  const callOf = id => object.calls.find(call => call.id === id);
  view.object = object;
  // Dependencies are drawn in the cycle, and would only clutter the lanes.
  if (object.story) object.story.edges = object.story.edges.filter(edge => Object.hasOwn(EDGE_LABELS, edge.kind));
  view.shownCalls = (object.story?.shownCalls ?? []).map(({ id, observed }, i) =>
    Object.assign(callOf(id), { observed, letter: String.fromCharCode(65 + i) }));
  view.failed = object.failed ? [failedCallOf(object)] : [];
  object.drawn = object.calls.concat(view.failed);
  view.selected = callOf(object.story?.subject ?? object.culprit);
  byId('verdict').className = object.verdict;
  byId('verdict').textContent = `${object.verdict} at level ${data.level}`;
  byId('proved').textContent = proofOf(object);
  document.body.classList.toggle('plain', Boolean(object.plain));
  byId('window').textContent = object.calls.length < object.events
    ? `A window of ${count(object.calls.length)} of the ${count(object.events)} calls, ${
      object.verdict === 'consistent' ? 'from the start' : 'around the point of interest'}`
    : `All ${count(object.events)} call${object.events === 1 ? '' : 's'}`;
  showStory(object);
  draw();
  reveal(view.selected ?? object.calls[object.verdict === 'consistent' ? 0 : object.calls.length >> 1], true);
}

// The call after or before the selected one among `calls`, going round.
function stepThrough(calls, direction) {
  const at = calls.indexOf(view.selected);
  if (calls.length > 0) select(calls[at < 0 ? 0 : (at + direction + calls.length) % calls.length]);
}

function move(across, down) {
  const from = view.timeline.boxes.get(view.selected?.id);
  if (!from) return select(view.object.calls[0]);
  const lane = [...view.timeline.boxes.values()].filter(box => box.lane === from.lane + down);
  const distance = box => Math.abs(box.left - from.left);
  const to = down ? lane.sort((a, b) => distance(a) - distance(b))[0] : lane[lane.indexOf(from) + across];
  return select((to ?? from).call);
}

const inOrder = () =>
  view.object.calls.filter(call => call.position !== undefined).sort((a, b) => a.position - b.position);

const KEYS = {
  ArrowLeft: () => move(-1, 0),
  ArrowRight: () => move(1, 0),
  ArrowUp: () => move(0, -1),
  ArrowDown: () => move(0, 1),
  '[': () => stepThrough(inOrder(), -1),
  ']': () => stepThrough(inOrder(), 1),
  '+': () => zoom(2),
  '=': () => zoom(2),
  '-': () => zoom(0.5),
  '/': () => byId('search').focus(),
  Escape: () => select(undefined),
};

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || event.target === byId('object')) return;
  if (event.target === byId('search')) {
    if (event.key === 'Enter') stepThrough(matches(), event.shiftKey ? -1 : 1);
    if (event.key === 'Escape') byId('timeline').focus();
  } else if (Object.hasOwn(KEYS, event.key)) {
    event.preventDefault();
    KEYS[event.key]();
  }
}

function start() {
  const root = document.documentElement;
  root.classList.toggle('dark', matchMedia('(prefers-color-scheme: dark)').matches);
  byId('theme').addEventListener('click', () => root.classList.toggle('dark'));
  document.title = data.file ? `${data.file} - glv` : 'glv';
  const omitted = data.objectCount - data.objects.length;
  byId('file').textContent = data.file + (data.joined ? ' and the files joined to it' : '')
    + (omitted > 0 ? ` (${count(omitted)} more objects are not on this page)` : '');
  if (data.objects.length === 0) {
    byId('title').textContent = 'Nothing to show';
    byId('history').hidden = byId('figure').hidden = byId('verdict').hidden = true;
    return;
  }
  byId('object').append(...data.objects.map(object => make('option', '', `${object.name}: ${object.verdict}`)));
  byId('object').addEventListener('change', event => showObject(data.objects[event.target.selectedIndex]));
  byId('search').addEventListener('input', markCalls);
  byId('zoom-in').addEventListener('click', () => zoom(2));
  byId('zoom-out').addEventListener('click', () => zoom(0.5));
  document.addEventListener('keydown', onKey);
  document.addEventListener('click', event => {
    const id = event.target.closest('[data-id]')?.dataset.id;
    if (id !== undefined) select(view.object.drawn.find(call => call.id === Number(id)));
  });
  window.addEventListener('resize', draw);
  showObject(data.objects[0]);
}

start();
