
// How the treemap divides some nets into tiles: by instance, by family, by cell, and one by one.

/**
 * A click on a tile makes its `changes` to the filters. One that has `inner` tiles shows them if there is room.
 * @typedef {Record<string, string | null>} Changes
 * @typedef {{name: string, label: string, className: string, changes: Changes, inner: Tiling | null}} Tile
 * @typedef {{groupOf: (net: Net) => number, tile: (group: number, members: Net[]) => Tile}} Tiling
 */

/** The name of an instance within its parent. @param {number} instance */
function shortName(instance) {
  const [name, outer] = [instance, data.parents[instance]].map((place) => data.groups.instance[place]);
  const isInside = data.parents[instance] !== TOP && outer !== undefined && name.startsWith(outer);
  return (isInside && name.slice(outer.length).replace(/^(\.|\/|__)/, "")) || name;
}

/** The name of a net's family, without the start that the name of its instance gives. @param {Net} net */
function localFamily(net) {
  const family = groupName(net, "family");
  const outer = groupName(net, "instance").replace(/\*$/, "");
  if (net.instance === TOP || !net.name.startsWith(outer)) return family;
  // Each number or wildcard counts as one letter, which makes the two names line up.
  /** @type {(name: string) => string[]} */
  const letters = (name) => name.match(/\d+|[^]/gu) ?? [];
  const local = letters(family).slice(letters(outer).length).join("").replace(/^(\.|\/|__)/, "");
  return /^[^*]/.test(local) ? local : family;
}

/** @type {(instance: number) => Changes} */
const intoInstance = (instance) => ({ instance: instance === TOP ? null : data.groups.instance[instance] });

/** The instances directly in `outer`, and the families of its own nets. @type {(outer: number) => Tiling} */
function byInstance(outer) {
  /** Only found for a tile that is opened. @type {number[] | undefined} */
  let child;
  // Instances and families are summed together, so the families are numbered after the instances.
  const firstFamily = data.parents.length;
  return {
    groupOf: (net) => (net.instance === outer ? firstFamily + net.family : (child ??= childrenOf(outer))[net.instance]),
    tile(group, members) {
      if (group < firstFamily) {
        const className = isPrefix(group) ? "prefix" : "instance";
        return { name: data.groups.instance[group], label: shortName(group), className, changes: intoInstance(group), inner: byInstance(group) };
      }
      const [net] = members;
      if (members.length === 1) return { ...byNet.tile(net.rank, members), label: localFamily(net) };
      const changes = { ...intoInstance(outer), family: groupName(net, "family") };
      return { name: changes.family, label: localFamily(net), className: "", changes, inner: haveOneCell(members) ? null : byCell(changes) };
    },
  };
}

/** @type {(among: Net[]) => boolean} */
const haveOneCell = (among) => among.every((net) => net.cell === among[0].cell);

/** The cells of a family. They are all that tells apart the nets that synthesis has numbered. @type {(outer: Changes) => Tiling} */
function byCell(outer) {
  return {
    groupOf: (net) => net.cell,
    tile(cell) {
      const name = data.groups.cell[cell];
      return { name: `cell ${name}`, label: name, className: "cell", changes: { ...outer, cell: name }, inner: null };
    },
  };
}

/** @type {Tiling} */
const byNet = {
  groupOf: (net) => net.rank,
  tile: (_, [{ name }]) => ({ name, label: name, className: "", changes: { net: name }, inner: null }),
};

/** The coarsest tiling that divides the nets which some `filters` leave, so that every click leads further in. @type {(filters: Filters, among: Net[]) => Tiling} */
function tilingFor(filters, among) {
  const coarsest = byInstance(chosenInstance(filters));
  const isOneFamily = among.every((net) => net.instance === chosenInstance(filters) && net.family === among[0].family);
  if (!isOneFamily) return coarsest;
  return haveOneCell(among) ? byNet : byCell({});
}
