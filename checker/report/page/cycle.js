// Draws a cycle of dependencies as a graph: its transactions on a ring, and on each edge the key and the values.
'use strict';

const NODE_RADIUS = 22;

function cycleCaption(edge) {
  if (edge.key === undefined) return [edge.kind];
  const [from, to] = [edge.from_value, edge.to_value];
  const values = { ww: `${from}, then ${to}`, wr: `wrote ${from}, read ${to}`, rw: `read ${from}, missed ${to}` };
  return [`${edge.kind} on key ${edge.key}`, values[edge.kind]];
}

function makeCycleText(lines, [x, y], anchor) {
  return lines.map((line, i) => {
    const text = makeSvg('text', { x, y: y + 5 + (i - (lines.length - 1) / 2) * 17 });
    text.style.textAnchor = anchor;
    text.textContent = line;
    return text;
  });
}

// `length` is that of the whole cycle, of which a very long one has only its first edges here.
function drawCycle(element, edges, length, shownCalls) {
  const ids = [...edges.map(edge => edge.from), ...(length > edges.length ? [edges.at(-1).to] : [])];
  const radius = Math.max(70, 17 * ids.length);
  const [width, height] = [2 * radius + 620, 2 * radius + 110];
  const angleOf = place => Math.PI * (1 + 2 * place / ids.length);
  const at = (angle, reach) => [width / 2 + reach * Math.cos(angle), height / 2 + reach * Math.sin(angle)];
  const svg = makeSvg('svg', { viewBox: `0 0 ${width} ${height}`, width, height, role: 'img' });
  const gap = (NODE_RADIUS + 4) / radius;
  ids.forEach((id, i) => {
    const edge = edges[i] ?? { kind: `${length - edges.length} more edges` };
    const [start, middle, end] = [angleOf(i) + gap, angleOf(i + 0.5), angleOf(i + 1) - gap];
    const side = Math.abs(Math.cos(middle)) < 0.1 ? 'middle' : ['start', 'end'][Number(Math.cos(middle) < 0)];
    const back = end - 11 / radius;
    const group = makeSvg('g', { class: edges[i] ? `dependency ${edge.kind}` : 'dependency' });
    group.append(
      makeSvg('path', { class: 'edge', d: `M${at(start, radius)} A${radius},${radius} 0 0 1 ${at(back, radius)}` }),
      makeSvg('path', { d: `M${at(end, radius)} L${at(back, radius + 5)} L${at(back, radius - 5)}Z` }),
      ...makeCycleText(cycleCaption(edge), at(middle, radius + 24), side));
    const [cx, cy] = at(angleOf(i), radius);
    const call = shownCalls.find(shown => shown.id === id);
    const node = makeSvg('g', { class: 'transaction', ...(call ? { 'data-id': id } : {}) });
    node.append(makeSvg('circle', { cx, cy, r: NODE_RADIUS }),
      ...makeCycleText([call?.letter ?? `#${id}`], [cx, cy], 'middle'));
    svg.append(group, node);
  });
  element.replaceChildren(svg);
}
