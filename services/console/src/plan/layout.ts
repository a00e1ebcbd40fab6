interface Dependent {
  id: string;
  depends_on: readonly string[];
}

/** `along` runs from the first layer to the last, and `across` within a layer. */
export interface Measures {
  along: number;
  across: number;
  layerGap: number;
  gap: number;
}

export interface Spot {
  layer: number;
  along: number;
  /** Of its middle. */
  across: number;
}

export interface Layout {
  along: number;
  across: number;
  /** Layer by layer, which is also the order in which to read them. */
  spots: Map<string, Spot>;
  /** `through` has both ends, and a lane in each layer between, so that no edge runs behind a node. */
  edges: { from: string; to: string; through: Spot[] }[];
}

interface Slot {
  id: string;
  isLane: boolean;
  parents: Slot[];
  spot: Spot;
}

const LANE = 2;

/** Each subtask's layer, and what it needs directly. A dependency that follows from another is left out. */
export function ranked(subtasks: readonly Dependent[]) {
  const byId = new Map(subtasks.map((subtask) => [subtask.id, subtask]));
  const ranks = new Map<string, { layer: number; needs: string[]; above: Set<string> }>();
  function rankOf(id: string) {
    const known = ranks.get(id);
    if (known) return known;
    const rank = { layer: 0, needs: [] as string[], above: new Set<string>() };
    ranks.set(id, rank);
    const parents = (byId.get(id)?.depends_on ?? []).filter((each) => byId.has(each));
    for (const parent of parents) {
      const { layer, above } = rankOf(parent);
      rank.layer = Math.max(rank.layer, layer + 1);
      for (const each of above) rank.above.add(each);
    }
    rank.needs = parents.filter((parent) => !rank.above.has(parent));
    for (const parent of parents) rank.above.add(parent);
    return rank;
  }
  return subtasks.map(({ id }) => ({ id, ...rankOf(id) })).sort((a, b) => a.layer - b.layer);
}

export function layOut(subtasks: readonly Dependent[], measures: Measures): Layout {
  const layers: Slot[][] = [];
  const pitch = measures.along + measures.layerGap;
  function slotIn(layer: number, id: string, isLane: boolean, parents: Slot[]): Slot {
    const slots = (layers[layer] ??= []);
    const known = slots.find((each) => each.id === id);
    if (known) return known;
    const slot = { id, isLane, parents, spot: { layer, along: layer * pitch, across: 0 } };
    slots.push(slot);
    return slot;
  }

  const nodes = new Map<string, Slot>();
  const edges: Layout['edges'] = [];
  for (const { id, layer, needs } of ranked(subtasks)) {
    const node = slotIn(layer, id, false, []);
    nodes.set(id, node);
    for (let last of needs.flatMap((need) => nodes.get(need) ?? [])) {
      const through = [last.spot];
      // The edges that leave one subtask share its lane.
      for (let at = last.spot.layer + 1; at < layer; at++) {
        last = slotIn(at, last.id, true, [last]);
        through.push(last.spot);
      }
      node.parents.push(last);
      edges.push({ from: last.id, to: id, through: [...through, node.spot] });
    }
  }

  const sizeOf = ({ isLane }: Slot): number => (isLane ? LANE : measures.across);
  const breadthOf = (slots: Slot[]): number =>
    slots.reduce((sum, slot) => sum + sizeOf(slot) + measures.gap, -measures.gap);
  const pullOn = ({ parents }: Slot): number =>
    parents.reduce((sum, { spot }) => sum + spot.across / parents.length, 0);
  const across = Math.max(0, ...layers.map(breadthOf));
  for (const slots of layers) {
    // Near their parents, so that few edges cross.
    slots.sort((a, b) => pullOn(a) - pullOn(b));
    let at = (across - breadthOf(slots)) / 2;
    for (const slot of slots) {
      slot.spot.across = at + sizeOf(slot) / 2;
      at += sizeOf(slot) + measures.gap;
    }
  }
  const spots = new Map(layers.flat().flatMap(({ id, isLane, spot }) => (isLane ? [] : [[id, spot] as const])));
  return { along: Math.max(0, layers.length * pitch - measures.layerGap), across, spots, edges };
}
