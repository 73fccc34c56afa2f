//! A k-d tree for the maximum norm, with leaves laid out for SIMD.
//!
//! Boxes and points are compared through the same rounded differences, so the answers equal those
//! of a search through every pair, ties included.

use fearless_simd::{f64x8, prelude::*};

const LANES: usize = 8;
type Lane = [f64; LANES];

/// Coordinates or radii, padded with zeros to whole vectors.
#[derive(Clone, Debug)]
pub(super) struct Padded(Vec<Lane>);

impl Padded {
    pub fn new(dimensions: usize) -> Self {
        Self(vec![[0.0; LANES]; dimensions.div_ceil(LANES)])
    }

    pub fn set(&mut self, values: impl Iterator<Item = f64>) {
        self.0.as_flattened_mut().iter_mut().zip(values).for_each(|(slot, value)| *slot = value);
    }
}

#[derive(Clone, Copy, Debug)]
struct Node {
    /// Its points are `start..end` in the tree's order.
    start: u32,
    end: u32,
    /// The second child, or 0 for a leaf. The first child comes straight after its parent.
    right: u32,
}

pub(super) struct Tree {
    dimensions: usize,
    nodes: Vec<Node>,
    /// For each node, the least and the greatest coordinates.
    boxes: Vec<[Lane; 2]>,
    /// For each eight points, a vector for each dimension. Padding is infinitely far away.
    lanes: Vec<Lane>,
    /// The original index of each point.
    pub order: Vec<u32>,
}

#[inline(always)]
fn load<S: Simd>(simd: S, lane: &Lane) -> f64x8<S> {
    f64x8::load_array_ref(simd, lane)
}

impl Tree {
    /// Over the coordinates `axes` of `points`, which has `width` values for each point.
    pub fn new(points: &[f64], width: usize, axes: &[usize]) -> Self {
        let (count, dimensions) = (points.len() / width, axes.len());
        let mut tree = Self {
            dimensions,
            nodes: Vec::new(),
            boxes: Vec::new(),
            lanes: Vec::with_capacity(count.div_ceil(LANES) * dimensions),
            order: Vec::new(),
        };
        // The points are moved, not only their indices, so that splitting reads memory in order.
        let mut rows = Vec::with_capacity(count * (dimensions + 1));
        for (index, point) in points.chunks(width).enumerate() {
            rows.extend(axes.iter().map(|&axis| point[axis]));
            rows.push(index as f64);
        }
        tree.grow(&mut rows, &mut Vec::new(), &mut Vec::new());
        tree
    }

    fn grow(&mut self, rows: &mut [f64], keys: &mut Vec<f64>, spare: &mut Vec<f64>) {
        let (dimensions, width, index) = (self.dimensions, self.dimensions + 1, self.nodes.len());
        let (count, start, leaf) = (rows.len() / width, self.order.len(), if dimensions <= 3 { 32 } else { 64 });
        self.nodes.push(Node { start: start as u32, end: (start + count) as u32, right: 0 });
        let first_box = self.boxes.len();
        self.boxes.resize(first_box + dimensions.div_ceil(LANES), [[0.0; LANES]; 2]);
        let mut widest = (0, 0.0);
        for axis in 0..dimensions {
            let extend = |[low, high]: [f64; 2], row: &[f64]| {
                [if row[axis] < low { row[axis] } else { low }, if row[axis] > high { row[axis] } else { high }]
            };
            let [low, high] = rows.chunks_exact(width).fold([f64::INFINITY, f64::NEG_INFINITY], extend);
            let [lows, highs] = &mut self.boxes[first_box + axis / LANES];
            (lows[axis % LANES], highs[axis % LANES]) = (low, high);
            widest = if high - low > widest.1 { (axis, high - low) } else { widest };
        }
        if count <= leaf {
            self.order.extend(rows.chunks_exact(width).map(|row| row[dimensions] as u32));
            for eight in rows.chunks(LANES * width) {
                self.lanes.extend((0..dimensions).map(|axis| {
                    std::array::from_fn(|i| eight.get(i * width + axis).copied().unwrap_or(f64::INFINITY))
                }));
            }
            return;
        }
        // Whole leaves go to the left, so only the very last leaf is short.
        let (axis, left) = (widest.0, count.div_ceil(leaf) / 2 * leaf);
        keys.clear();
        keys.extend(rows.chunks_exact(width).map(|row| row[axis]));
        let (below, &mut pivot, _) = keys.select_nth_unstable_by(left, f64::total_cmp);
        let mut ties = below.iter().filter(|&&key| key == pivot).count();
        spare.clear();
        spare.extend_from_slice(rows);
        let mut next = [0, left * width];
        for row in spare.chunks_exact(width) {
            let tie = row[axis] == pivot && ties > 0;
            let side = usize::from(!(row[axis] < pivot || tie));
            rows[next[side]..][..width].copy_from_slice(row);
            (next[side], ties) = (next[side] + width, ties - usize::from(tie));
        }
        let (first, second) = rows.split_at_mut(left * width);
        self.grow(first, keys, spare);
        self.nodes[index].right = self.nodes.len() as u32;
        self.grow(second, keys, spare);
    }

    #[inline(always)]
    fn node_box(&self, node: usize, centre: &Padded) -> &[[Lane; 2]] {
        &self.boxes[node * centre.0.len()..][..centre.0.len()]
    }

    #[inline(always)]
    fn leaf(&self, node: Node) -> std::slice::ChunksExact<'_, Lane> {
        self.lanes[node.start as usize / LANES * self.dimensions..(node.end as usize).div_ceil(LANES) * self.dimensions]
            .chunks_exact(self.dimensions)
    }

    /// The number of points within `radii` of `centre` on every axis, the boundary included.
    #[inline(always)]
    pub fn count<S: Simd>(&self, simd: S, centre: &Padded, radii: &Padded, stack: &mut Vec<(u32, f64)>) -> u32 {
        let mut count = 0;
        stack.push((0, 0.0));
        while let Some((index, _)) = stack.pop() {
            let (node, mut apart, mut inside) = (self.nodes[index as usize], false, true);
            for (([low, high], centre), radii) in
                self.node_box(index as usize, centre).iter().zip(&centre.0).zip(&radii.0)
            {
                let (below, above, radii) =
                    (load(simd, centre) - load(simd, low), load(simd, high) - load(simd, centre), load(simd, radii));
                apart |= (-below.min(above)).simd_gt(radii).any_true();
                inside &= below.max(above).simd_le(radii).all_true();
            }
            if inside {
                count += node.end - node.start;
            } else if apart {
            } else if node.right > 0 {
                stack.extend([(node.right, 0.0), (index + 1, 0.0)]);
            } else {
                for eight in self.leaf(node) {
                    let mut excess = f64x8::splat(simd, f64::NEG_INFINITY);
                    for ((lane, &centre), &radius) in
                        eight.iter().zip(centre.0.as_flattened()).zip(radii.0.as_flattened())
                    {
                        excess = excess.max((load(simd, lane) - centre).abs() - radius);
                    }
                    count += excess.simd_le(0.0).to_bitmask().count_ones();
                }
            }
        }
        count
    }

    /// Fills `best` with the distances and original indices of the nearest points that are
    /// `allowed`, nearest first.
    #[inline(always)]
    pub fn nearest<S: Simd>(
        &self,
        simd: S,
        centre: &Padded,
        allowed: impl Fn(usize) -> bool,
        best: &mut [(f64, usize)],
        stack: &mut Vec<(u32, f64)>,
    ) {
        best.fill((f64::INFINITY, 0));
        let last = best.len() - 1;
        stack.push((0, 0.0));
        while let Some((index, distance)) = stack.pop() {
            let node = self.nodes[index as usize];
            if distance >= best[last].0 {
            } else if node.right > 0 {
                let mut children = [(node.right, 0.0), (index + 1, 0.0)];
                for (child, distance) in &mut children {
                    let mut gaps = f64x8::splat(simd, 0.0);
                    for ([low, high], centre) in self.node_box(*child as usize, centre).iter().zip(&centre.0) {
                        gaps =
                            gaps.max((load(simd, low) - load(simd, centre)).max(load(simd, centre) - load(simd, high)));
                    }
                    *distance = gaps.reduce_max();
                }
                let nearer = usize::from(children[1].1 <= children[0].1);
                stack.extend([children[1 - nearer], children[nearer]]);
            } else {
                for (group, eight) in self.leaf(node).enumerate() {
                    let mut distances = f64x8::splat(simd, 0.0);
                    for (lane, &centre) in eight.iter().zip(centre.0.as_flattened()) {
                        distances = distances.max((load(simd, lane) - centre).abs());
                    }
                    let mut closer = distances.simd_lt(best[last].0).to_bitmask();
                    while closer != 0 {
                        let lane = closer.trailing_zeros() as usize;
                        closer &= closer - 1;
                        let found = (distances[lane], self.order[node.start as usize + group * LANES + lane] as usize);
                        if found.0 < best[last].0 && allowed(found.1) {
                            let mut place = last;
                            while place > 0 && best[place - 1].0 > found.0 {
                                (best[place], place) = (best[place - 1], place - 1);
                            }
                            best[place] = found;
                        }
                    }
                }
            }
        }
    }
}
