//! What the code around a node looks like, in a form that can be looked up: pivots, MinHash, and the bands of LSH.
//!
//! Only the names of kinds go in, so that history outlives renaming, and a grammar that numbers its kinds anew. These
//! hashes are stored: a change to any needs a migration of the store.

use xeric_base::{Change, Operator};
use xeric_parse::{Node, Role};

/// How many steps through the tree a context reaches.
const DISTANCE: usize = 2;
/// How many children, or siblings on each side, are taken. A long block would otherwise drown all else.
const BREADTH: usize = 4;
pub const HASHES: usize = 32;
/// Two contexts with a Jaccard index of `j` share a band with the chance `j` to this power.
const ROWS: usize = 4;
pub const BANDS: usize = HASHES / ROWS;

/// A MinHash of a multiset.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Signature([u32; HASHES]);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Context {
    pub signature: Signature,
    /// Hashes of the node alone, ever more particular: its operator; its roles; its kind and its parent's.
    traits: [u32; 3],
}

/// The buckets that a mutant falls in.
#[derive(Debug, Clone, Copy)]
pub struct Keys {
    /// All mutants; those of its operator; of its family of changes; of its very change; and of that change to ever
    /// more similar nodes. Each holds the next.
    pub levels: [u64; 6],
    /// That change in a similar context, once for each band.
    pub bands: [u64; BANDS],
}

/// SplitMix64's finaliser, over two words.
fn mix(a: u64, b: u64) -> u64 {
    let mut hash = (a.rotate_left(23) ^ b).wrapping_add(0x9e37_79b9_7f4a_7c15);
    hash = (hash ^ hash >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    hash = (hash ^ hash >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    hash ^ hash >> 31
}

/// FNV-1a, in lower case.
fn hash(word: &[u8]) -> u64 {
    word.iter().fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte.to_ascii_lowercase())).wrapping_mul(0x100_0000_01b3)
    })
}

fn kind(node: Node<'_>) -> u64 {
    hash(node.kind().as_bytes())
}

/// The nodes near one, in preorder.
fn neighbourhood(centre: Node<'_>) -> Vec<Node<'_>> {
    let is_part = |node: &Node<'_>| node.is_part();
    let mut near = vec![centre];
    let mut ring = 0..1;
    for _ in 0..DISTANCE {
        for node in ring.clone().map(|at| near[at]).collect::<Vec<_>>() {
            let next: Vec<Node<'_>> = match centre.lineage().take(DISTANCE).find(|own| own.parent() == Some(node)) {
                Some(own) => {
                    let earlier = own.earlier_siblings().filter(is_part).take(BREADTH);
                    earlier.chain(own.later_siblings().filter(is_part).take(BREADTH)).collect()
                }
                None => node.parts().take(BREADTH).collect(),
            };
            let new: Vec<Node<'_>> =
                next.into_iter().chain(node.parent()).filter(|next| !near.contains(next)).collect();
            near.extend(new);
        }
        ring = ring.end..near.len();
    }
    near.sort_by_key(|node| node.id());
    near
}

/// The hash of `(lca, u, v)` for each two nodes near this one. The node itself is told from others of its kind.
pub fn pivots(centre: Node<'_>) -> Vec<u64> {
    let near = neighbourhood(centre);
    let label = |node: Node<'_>| mix(kind(node), u64::from(node == centre));
    let labels = Vec::from_iter(near.iter().copied().map(label));
    let mut pivots = Vec::with_capacity(near.len() * (near.len() + 1) / 2);
    for (at, u) in near.iter().enumerate() {
        // Each `v` is later than the one before, so the ancestor only rises.
        let (mut lca, mut of_lca) = (*u, labels[at]);
        for (v, of_v) in near.iter().zip(&labels).skip(at) {
            while let Some(parent) = lca.parent().filter(|_| v.id() >= lca.data().after) {
                (lca, of_lca) = (parent, label(parent));
            }
            pivots.push(mix(mix(of_lca, labels[at]), *of_v));
        }
    }
    pivots
}

impl Signature {
    pub fn of(mut multiset: Vec<u64>) -> Self {
        multiset.sort_unstable();
        let mut least = [u32::MAX; HASHES];
        // Numbering the copies of an element makes a set with the same Jaccard index.
        for element in multiset
            .chunk_by(|a, b| a == b)
            .flat_map(|copies| (0..).zip(copies).map(|(copy, element)| mix(*element, copy)))
        {
            for (function, least) in (0..).zip(&mut least) {
                *least = (*least).min((mix(element, function) >> 32) as u32);
            }
        }
        Self(least)
    }

    /// An estimate of the Jaccard index of the two multisets.
    pub fn similarity(&self, other: &Self) -> f64 {
        self.0.iter().zip(&other.0).filter(|(a, b)| a == b).count() as f64 / HASHES as f64
    }
}

impl Context {
    pub fn of(node: Node<'_>) -> Self {
        let has_operator =
            [Role::Arithmetic, Role::Comparison, Role::Logical, Role::Assignment].iter().any(|role| node.is(*role));
        let token = node.children().find(|child| has_operator && !child.data().is_named && child.text() != b"(");
        let roles = |node: Node<'_>| {
            node.data().roles.iter().map(|role| hash(role.name().as_bytes())).fold(0, |all, role| all ^ role)
        };
        // What a statement is shows in the expression that it wraps.
        let inner = node.parts().next().filter(|_| node.is(Role::Wrapper));
        let traits = [
            token.map_or(0, |token| hash(token.text())),
            mix(roles(node), inner.map_or(0, roles)),
            mix(mix(kind(node), inner.map_or(0, kind)), node.parent().map_or(0, kind)),
        ];
        Self { signature: Signature::of(pivots(node)), traits: traits.map(|word| word as u32) }
    }

    pub fn keys(&self, operator: &Operator, change: &str) -> Keys {
        let [token, roles, place] = self.traits.map(u64::from);
        let of_operator = mix(1, hash(operator.as_str().as_bytes()));
        let of_family = mix(of_operator, hash(family(self.traits[0], change).as_bytes()));
        let of_change = mix(mix(of_family, token), hash(change.as_bytes()));
        let band = |band: usize| {
            let rows = &self.signature.0[band * ROWS..][..ROWS];
            rows.iter().fold(mix(of_change, band as u64), |key, row| mix(key, u64::from(*row)))
        };
        let of_roles = mix(of_change, roles);
        Keys {
            levels: [0, of_operator, of_family, of_change, of_roles, mix(of_roles, place)],
            bands: std::array::from_fn(band),
        }
    }

    pub fn to_bytes(self) -> Vec<u8> {
        self.signature.0.iter().chain(&self.traits).flat_map(|word| word.to_le_bytes()).collect()
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<Self> {
        let words: Vec<u32> = bytes.as_chunks().0.iter().map(|word| u32::from_le_bytes(*word)).collect();
        let (signature, traits) = words.split_first_chunk()?;
        Some(Self { signature: Signature(*signature), traits: traits.try_into().ok()? })
    }
}

/// Changes that do much the same, however a language spells them. `token` is the hash of the node's own operator.
fn family(token: u32, change: &str) -> &str {
    const BOUNDARIES: [(&str, &str); 4] = [("<", "<="), ("<=", "<"), (">", ">="), (">=", ">")];
    match Change::of(change) {
        Change::Left | Change::Right => "operand",
        Change::True | Change::False => "constant",
        Change::PlusOne | Change::MinusOne => "step",
        Change::To(to) if BOUNDARIES.iter().any(|(from, own)| hash(from.as_bytes()) as u32 == token && *own == to) => {
            "boundary"
        }
        Change::To(_) => "swap",
        _ => change,
    }
}

impl Keys {
    pub fn all(&self) -> impl Iterator<Item = u64> + use<> {
        self.levels.into_iter().chain(self.bands)
    }
}
