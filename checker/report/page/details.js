// What is known about the selected call.
'use strict';

const KINDS = {
  wu: 'weak update', wr: 'weak read', su: 'strong update', sr: 'strong read', pull: 'pull', merge: 'merge',
};
const MAX_LISTED = 5;

// Whether the update is part of the state that the call meets, in the known order.
function isVisible(update, call, level) {
  if (call.position === undefined || update === call || !['wu', 'su'].includes(update.kind)) return false;
  const own = level !== 'linearizable' && update.kind === 'wu' && update.session === call.session;
  return (own && update.index < call.index && call.kind !== 'su') || update.published < call.viewpoint;
}

// Where gl-literal's order breaks session order there are no states, and visibility is not this simple.
function visibleTo(call, object, level) {
  if (call.position === undefined || (level === 'gl-literal' && call.global === undefined)) return undefined;
  if (/snapshot|committed/.test(level)) return undefined;
  return object.calls.filter(update => isVisible(update, call, level))
    .sort((a, b) => (a.published ?? Infinity) - (b.published ?? Infinity) || a.index - b.index);
}

function makeFacts(facts) {
  const list = make('dl');
  for (const [name, value] of facts) if (value !== undefined) list.append(make('dt', '', name), make('dd', '', value));
  return list;
}

function seenName(call, level) {
  if (level === 'linearizable' || call.kind === 'su') return undefined;
  return { sr: 'sees g·l', pull: 'then s·l', merge: 'then s·l' }[call.kind] ?? 'sees s·l';
}

function makeOrderFacts(call, object, level, visible) {
  const latest = visible?.slice(-MAX_LISTED).reverse().map(update => update.label).join(', ');
  const shown = object.calls.length < object.events ? ' shown' : '';
  const seen = object.plain ? undefined : seenName(call, level);
  return [
    make('h2', '', object.story ? 'In one order of the lead-up' : 'In the witness'),
    makeFacts([
      ['position', String(call.position + 1)],
      [object.plain ? 'state before' : 'global g', call.global],
      [seen, seen && call.seen],
      [object.plain ? 'state after' : 'then g', call.after === call.global ? undefined : call.after],
      ['visible', visible && `${visible.length}${shown} update${visible.length === 1 ? '' : 's'}`],
      ['latest', latest || undefined],
    ]),
    make('p', '', object.story
      ? 'This order explains every result returned before the wrong one, not those after. Others may do so too.'
      : 'The witness is one order that explains every result. Others may do so too.'),
  ];
}

function showDetails(panel, call, object, data, visible) {
  if (!call) {
    panel.replaceChildren(make('p', '', 'Select a call to see its details.'));
    return;
  }
  const heading = make('h2');
  heading.append(...(call.letter ? [makeLetter(call), ' '] : []), call.label);
  const synchronises = call.kind === 'pull' || call.kind === 'merge';
  panel.replaceChildren(heading, makeFacts([
    ['proc', call.proc || undefined],
    ['kind', object.plain ? undefined : KINDS[call.kind]],
    ['type', synchronises ? undefined : call.type],
    ['obj', object.name],
    ['ival', synchronises ? undefined : call.ival],
    ['oval', synchronises || call.failed ? undefined : call.oval + (call.checked ? '' : ' (not checked)')],
    ['stime', call.stime],
    ['rtime', call.rtime ?? 'never returned'],
    ['id', call.failed ? undefined : String(call.id)],
    ['source', call.line ? `${call.file ?? (data.file || 'line')}:${call.line}` : undefined],
  ]));
  if (call.position !== undefined) panel.append(...makeOrderFacts(call, object, data.level, visible));
}
