// Where calls go. Time keeps its order and not its scale: each call is as wide as its label needs.
'use strict';

const compare = (a, b) => (a < b ? -1 : a > b ? 1 : 0);

// The starts and ends of calls, and the notes, in columns. At one instant starts come before ends, since such calls
// are concurrent; only a process's own calls are kept apart there, so that its lane stays readable.
function columnsOf(calls, notes) {
  const points = notes.map(note => ({ time: BigInt(note.start), step: 0, note }));
  const last = new Map();
  for (const call of [...calls].sort((a, b) => a.index - b.index)) {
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

// A lane for each process, those of the counterexample first. Calls without a process share lanes where they fit.
function assignLanes(boxes) {
  const named = new Map();
  for (const { call } of boxes.values()) if (call.proc !== '') named.set(call.session, call.proc);
  const leading = [...boxes.values()].map(box => box.call).filter(call => call.letter && call.proc !== '')
    .map(call => call.session);
  const byName = (a, b) => named.get(a).localeCompare(named.get(b), 'en', { numeric: true });
  const sessions = [...new Set([...leading, ...[...named.keys()].sort(byName)])];
  const laneOf = new Map(sessions.map((session, lane) => [session, lane]));
  const ends = [];
  for (const box of boxes.values()) {
    box.lane = laneOf.get(box.call.session);
    if (box.lane !== undefined) continue;
    const free = ends.findIndex(end => end < box.left);
    const row = free < 0 ? ends.length : free;
    ends[row] = box.right;
    box.lane = sessions.length + row;
  }
  return [...sessions.map(session => `process ${named.get(session)}`), ...ends.map(() => '')];
}

// `spacing` has widthOf(call), the `step` between columns, and the `gap` between an end and a later start.
function layOut(calls, notes, spacing) {
  const boxes = new Map();
  const marks = [];
  let x = 12;
  let afterEnd = false;
  for (const column of columnsOf(calls, notes)) {
    const ends = column.filter(point => point.side === 'end');
    if (boxes.size + marks.length > 0) x += afterEnd && ends.length === 0 ? spacing.gap : spacing.step;
    for (const { call } of ends) x = Math.max(x, boxes.get(call.id).left + spacing.widthOf(call));
    for (const { call, side, note } of column) {
      if (note) marks.push({ note, x });
      else if (side === 'start') boxes.set(call.id, { call, left: x });
      else boxes.get(call.id).right = x;
    }
    afterEnd = ends.length > 0;
  }
  const open = [...boxes.values()].filter(box => box.right === undefined);
  const width = Math.max(x, ...open.map(box => box.left + spacing.widthOf(box.call))) + 24;
  for (const box of open) box.right = width;
  return { boxes, marks, width, lanes: assignLanes(boxes) };
}
