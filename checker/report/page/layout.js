// Where calls go. Time keeps its order and not its scale: each call is as wide as its label needs.
'use strict';

const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

// The starts and ends of calls, and the notes, in columns. At one instant starts come before ends, since such calls
// are concurrent; only a process's own calls are kept apart there, so that its lane stays readable.
function columnsOf(calls, notes) {
  const points = notes.map(note => ({ time: BigInt(note.start), step: 0, note }));
  const last = new Map();
  const inSession = (a, b) => compare(BigInt(a.start), BigInt(b.start)) || a.index - b.index;
  for (const call of [...calls].sort((a, b) => a.session - b.session || inSession(a, b))) {
    for (const side of call.end === undefined ? ['start'] : ['start', 'end']) {
      const time = BigInt(call[side]);
      const previous = last.get(call.session);
      const step = previous && previous.time === time ? previous.step + 1 : Number(side === 'end');
      const point = { time, step, call, side };
      last.set(call.session, point);
      points.push(point);
    }
  }
  points.forEach((point, i) => {
    const next = points[i + 1];
    const followed = next && next.call && next.time === point.time && next.call.session === point.call?.session;
    if (point.side === 'end' && !followed) point.step = Infinity;
  });
  const order = (a, b) => compare(a.time, b.time) || compare(a.step, b.step);
  const columns = [];
  for (const point of points.sort(order)) {
    const column = columns[columns.length - 1];
    if (column && order(column[0], point) === 0) column.push(point);
    else columns.push([point]);
  }
  return columns;
}

const MOST_LANES = 12;

// A lane for each process, those of the counterexample first. Calls without a process share lanes where they fit. Where
// processes are many, so do all but those of the counterexample, since most of their own lanes would be empty.
function assignLanes(boxes, width) {
  const calls = [...boxes.values()].map(box => box.call).filter(call => call.proc !== '');
  const named = new Map(calls.map(call => [call.session, call.proc]));
  const leading = calls.filter(call => call.letter || call.failed).map(call => call.session);
  const byName = (a, b) => named.get(a).localeCompare(named.get(b), 'en', { numeric: true });
  const sessions = [...new Set([...leading, ...(isCrowded(calls) ? [] : [...named.keys()].sort(byName))])];
  const laneOf = new Map(sessions.map((session, lane) => [session, lane]));
  const names = sessions.map(session => `process ${named.get(session)}`);
  // Calls that hold their lanes to the end go below the others.
  for (const pending of [false, true]) {
    const ends = [];
    for (const box of [...boxes.values()].filter(({ right }) => (right === width) === pending)) {
      box.shared = !laneOf.has(box.call.session);
      box.lane = laneOf.get(box.call.session);
      if (!box.shared) continue;
      const free = ends.findIndex(end => end < box.left);
      const row = free < 0 ? ends.length : free;
      ends[row] = box.right;
      box.lane = names.length + row;
    }
    names.push(...ends.map((_, row) => (row > 0 || named.size === 0 ? '' : pending ? 'never returned' : 'others')));
  }
  return names;
}

function isCrowded(calls) {
  return new Set(calls.filter(call => call.proc !== '' && !call.failed).map(call => call.session)).size > MOST_LANES;
}

// Of notes with no start or end of a call between them, the last stands for all.
function withoutPiles(columns) {
  const kept = [];
  let pile = [];
  for (const point of columns.flat()) {
    if (point.note && !point.note.gap) pile.push(point);
    if (point.call) pile = [];
    point.pile = pile;
  }
  for (const column of columns) {
    const points = column.filter(point => !point.note || point.note.gap || point === point.pile.at(-1));
    if (points.length > 0) kept.push(points);
  }
  return kept;
}

function markOf({ note, pile }, x) {
  if (note.gap || pile.length === 1) return { note, x };
  const title = pile.slice(-10).map(point => point.note.title).join('\n');
  return { note: { label: `\u2026 ${note.label}`, title }, x };
}

// `spacing` has widthOf(call), the `step` between columns, the `gap` between an end and a later start, and the width
// of a `letter` in a note.
function layOut(calls, notes, spacing) {
  const boxes = new Map();
  const marks = [];
  let x = 12;
  let afterEnd = false;
  let labelEnd = 0;
  for (const column of withoutPiles(columnsOf(calls, notes))) {
    const ends = column.filter(point => point.side === 'end');
    if (boxes.size + marks.length > 0) x += afterEnd && ends.length === 0 ? spacing.gap : spacing.step;
    for (const { call } of ends) x = Math.max(x, boxes.get(call.id).left + spacing.widthOf(call));
    for (const point of column) {
      const { call, side, note } = point;
      if (note) {
        x = Math.max(x, labelEnd);
        marks.push(markOf(point, x));
        labelEnd = x + marks.at(-1).note.label.length * spacing.letter + spacing.gap;
      } else if (side === 'start') {
        boxes.set(call.id, { call, left: x });
      } else {
        boxes.get(call.id).right = x;
      }
    }
    afterEnd = ends.length > 0;
  }
  const open = [...boxes.values()].filter(box => box.right === undefined);
  const width = Math.max(x, labelEnd, ...open.map(box => box.left + spacing.widthOf(box.call))) + 24;
  // In a crowd, a call that never returned runs to the end only if it can bear on the counterexample.
  const castEnds = [...boxes.values()].filter(box => box.call.letter).map(box => box.right ?? box.left + 1);
  const horizon = isCrowded(calls) ? Math.max(0, ...castEnds) : width;
  for (const box of open) box.right = box.left < horizon ? width : box.left + spacing.widthOf(box.call);
  return { boxes, marks, width, lanes: assignLanes(boxes, width) };
}
