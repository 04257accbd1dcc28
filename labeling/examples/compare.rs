//! Prints the tables of docs/labeling-schemes.md. Run it in a release build.

use std::hint::black_box;
use std::time::{Duration, Instant};

use twigdex_labeling::internal::shapes::{Random, SHAPES};
use twigdex_labeling::internal::{Outline, Summary};
use twigdex_labeling::{Axis, Bird, BirdOptions, Dewey, Error, ExtendedDewey, Insert, Interval, NodeKind, OrdPath};
use twigdex_labeling::{Place, PreLevel, Reconstruct, Result, Scheme, Tag, TreeEvent};

const NODES: usize = 150_000;
const SAMPLES: usize = 2_000;
const INSERTIONS: usize = 50;

/// A new leaf element, put under the parent of a random element: before that element, or after the last child.
struct Insertion {
    parent: u32,
    left: Option<u32>,
    right: Option<u32>,
    tag: Tag,
    /// The preorder number that it gets.
    node: u32,
}

struct Workload {
    tree: Vec<TreeEvent>,
    outline: Outline,
    /// Half are a node and one of its ancestors, and half two random nodes.
    pairs: Vec<(u32, u32)>,
    before: Vec<Insertion>,
    at_end: Vec<Insertion>,
}

impl Workload {
    fn new(tree: Vec<TreeEvent>) -> Result<Self> {
        let outline = Outline::new(&tree[..])?;
        let (count, random) = (outline.count(), &mut Random(1));
        let parent = |node: u32| outline.parents[node as usize];
        let pair = |_| {
            let node = random.below(count);
            let ancestor = (0..=random.below(4)).fold(node, |node, _| parent(node));
            (node, if random.below(2) == 0 { ancestor } else { random.below(count) })
        };
        let pairs = (0..SAMPLES).map(pair).collect();
        let nodes = std::iter::repeat_with(|| 2 + random.below(count - 2));
        let elements: Vec<u32> =
            nodes.filter(|&n| outline.kinds[n as usize] == NodeKind::Element).take(INSERTIONS).collect();
        let insertion = |element: u32, right: Option<u32>| {
            let up = parent(element);
            let node = right.unwrap_or(up + outline.sizes[up as usize] + 1);
            let left = (up + 1..node).rfind(|&other| parent(other) == up);
            Insertion { parent: up, left, right, tag: outline.tags[element as usize], node }
        };
        let before = elements.iter().map(|&element| insertion(element, Some(element))).collect();
        let at_end = elements.iter().map(|&element| insertion(element, None)).collect();
        Ok(Workload { tree, outline, pairs, before, at_end })
    }

    fn with(&self, insertion: &Insertion) -> Vec<TreeEvent> {
        // Before the new node, all earlier nodes have opened, and all but its ancestors have closed.
        let at = (2 * insertion.node - self.outline.levels[insertion.parent as usize] - 1) as usize;
        [&self.tree[..at], &[TreeEvent::Open(NodeKind::Element, insertion.tag), TreeEvent::Close], &self.tree[at..]]
            .concat()
    }
}

/// The shortest of several runs.
fn fastest<T>(runs: usize, mut run: impl FnMut() -> T) -> Duration {
    let time = |_| {
        let start = Instant::now();
        black_box(run());
        start.elapsed()
    };
    (0..runs).map(time).min().unwrap_or_default()
}

fn nanoseconds<L, T>(pairs: &[(L, L)], operation: impl Fn(&L, &L) -> T) -> String {
    let time = fastest(200, || pairs.iter().for_each(|(a, b)| _ = black_box(operation(black_box(a), b))));
    format!("{:.1}", time.as_secs_f64() * 1e9 / pairs.len() as f64)
}

fn parent_time<S: Reconstruct>(scheme: &S, pairs: &[(S::Label, S::Label)]) -> String {
    nanoseconds(pairs, |label, _| scheme.parent(label))
}

fn fits<S: Insert>(scheme: &mut S, insertion: &Insertion) -> bool {
    let [parent, left, right] = [Some(insertion.parent), insertion.left, insertion.right].map(|n| scheme.label(n?));
    parent.is_some_and(|parent| {
        let place = Place { parent: &parent, left: left.as_ref(), right: right.as_ref() };
        scheme.insert(place, NodeKind::Element, insertion.tag).is_ok()
    })
}

/// What the table asks of a scheme beyond [`Scheme`].
struct Row<S: Scheme> {
    name: &'static str,
    build: fn(&[TreeEvent]) -> Result<S>,
    stored: fn(&S) -> Vec<u8>,
    parent: Option<ParentTime<S>>,
    fits: Option<fn(&mut S, &Insertion) -> bool>,
}

type ParentTime<S> = fn(&S, &[(<S as Scheme>::Label, <S as Scheme>::Label)]) -> String;

impl<S: Scheme> Row<S> {
    /// The mean number of old labels that change. Where the scheme cannot insert, the new tree is labeled afresh.
    fn changed(&self, scheme: &mut S, workload: &Workload, insertions: &[Insertion]) -> Result<usize> {
        let mut changed = 0;
        for insertion in insertions {
            if !self.fits.is_some_and(|fits| fits(scheme, insertion)) {
                let new = (self.build)(&workload.with(insertion))?;
                let differs = |&node: &u32| scheme.label(node) != new.label(node + u32::from(node >= insertion.node));
                changed += (0..scheme.label_count()).filter(differs).count();
            }
        }
        Ok(changed.div_ceil(insertions.len()))
    }

    fn print(&self, workload: &Workload) -> Result<()> {
        let mut scheme = match (self.build)(&workload.tree) {
            Err(Error::TooLarge { .. }) => {
                println!("| {} | does not fit | | | | | | | | |", self.name);
                return Ok(());
            }
            built => built?,
        };
        let count = scheme.label_count();
        let bits: Vec<usize> = (0..count).filter_map(|node| Some(scheme.bits(&scheme.label(node)?))).collect();
        let pairs: Vec<_> = workload.pairs.iter().filter_map(|&(a, b)| scheme.label(a).zip(scheme.label(b))).collect();
        let cells = [
            format!("{:.1}", bits.iter().sum::<usize>() as f64 / f64::from(count)),
            bits.iter().max().unwrap_or(&0).to_string(),
            format!("{:.1}", (self.stored)(&scheme).len() as f64 / f64::from(count)),
            format!("{:.1}", fastest(15, || (self.build)(&workload.tree)).as_secs_f64() * 1e3),
            nanoseconds(&pairs, |a, b| scheme.decide(a, Axis::Ancestor, b)),
            nanoseconds(&pairs, |a, b| scheme.decide(a, Axis::PrecedingSibling, b)),
            self.parent.map_or("–".into(), |time| time(&scheme, &pairs)),
            self.changed(&mut scheme, workload, &workload.before)?.to_string(),
            self.changed(&mut scheme, workload, &workload.at_end)?.to_string(),
        ];
        println!("| {} | {} |", self.name, cells.join(" | "));
        Ok(())
    }
}

macro_rules! row {
    ($name:expr, $type:ident, $build:expr, $parent:expr, $fits:expr) => {
        Row { name: $name, build: $build, stored: $type::to_bytes, parent: $parent, fits: $fits }
    };
}

fn main() -> Result<()> {
    for (shape, make) in SHAPES {
        let workload = &Workload::new(make(NODES))?;
        let outline = &workload.outline;
        let (paths, depth) = (Summary::new(outline).keys.len(), outline.levels.iter().max().unwrap_or(&0));
        println!("### The {shape}: {} nodes, {paths} paths, depth {depth}\n", outline.count());
        println!(
            "| Scheme | Mean bits | Most bits | Stored bytes a node | Build (ms) | Decide ancestor (ns) \
             | Decide sibling (ns) | Reconstruct parent (ns) | Changed by an insertion | Changed by an append |"
        );
        println!("|---|{}", "---:|".repeat(9));
        row!("interval", Interval, Interval::build, None, None).print(workload)?;
        row!("PreLevel", PreLevel, PreLevel::build, Some(parent_time), None).print(workload)?;
        row!("Dewey", Dewey, Dewey::build, Some(parent_time), None).print(workload)?;
        row!("extended Dewey", ExtendedDewey, ExtendedDewey::build, Some(parent_time), None).print(workload)?;
        row!("ORDPATH", OrdPath, OrdPath::build, Some(parent_time), Some(fits)).print(workload)?;
        row!("BIRD", Bird, Bird::build, Some(parent_time), Some(fits)).print(workload)?;
        let roomy = |tree: &[TreeEvent]| Bird::build_with(tree, BirdOptions::default().spare(4));
        row!("BIRD, 4 spare", Bird, roomy, Some(parent_time), Some(fits)).print(workload)?;
        println!();
    }
    Ok(())
}
