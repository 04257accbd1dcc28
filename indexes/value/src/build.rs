//! Building the index: one sort of all values, by name and then by text.

use std::borrow::Cow;

use twigdex_labeling::internal::{Array, Outline};
use twigdex_labeling::{Result, Tree};

use crate::blobs::{BlobWriter, Blobs};
use crate::source::{SPACE, number_key};
use crate::{ValueIndex, Values};

/// A name, a value, and the node that has both.
type Row<'v> = (u64, Option<Cow<'v, str>>, u32);

impl ValueIndex<'_> {
    /// Indexes the values of a tree. O(n log n) comparisons of texts.
    pub fn build<T: Tree + ?Sized, V: Values + ?Sized>(tree: &T, values: &V) -> Result<Self> {
        let outline = Outline::new(tree)?;
        let mut rows: Vec<Row> =
            (0..outline.count()).map(|node| (outline.key(node as usize), values.text(node), node)).collect();
        let (id_texts, id_nodes) = identifiers(&outline, &rows, values);
        let member_of = members(&outline, values);
        rows.sort_unstable();

        let [mut texts, mut nodes, mut members] = [(); 3].map(|()| BlobWriter::default());
        let (mut names, mut missing, mut value_starts, mut number_starts) = (vec![], vec![], vec![0u32], vec![0u32]);
        let (mut numbers, mut count, mut list) = (Vec::<(u64, u32)>::new(), 0, Vec::new());
        for column in rows.chunk_by(|a, b| a.0 == b.0) {
            let first_number = numbers.len();
            for same in column.chunk_by(|a, b| a.1 == b.1) {
                let Some(text) = &same[0].1 else { continue };
                texts.push(text.as_bytes());
                list.splice(.., same.iter().map(|row| row.2));
                nodes.push_list(&list);
                list.splice(.., same.iter().filter_map(|row| member_of[row.2 as usize]));
                members.push_list(&list);
                numbers.extend(values.number(text).filter(|n| !n.is_nan()).map(|number| (number_key(number), count)));
                count += 1;
            }
            numbers[first_number..].sort_unstable();
            names.push(column[0].0);
            missing.push(column.partition_point(|row| row.1.is_none()) as u32);
            value_starts.push(count);
            number_starts.push(numbers.len() as u32);
        }
        let (numbers, number_values): (Vec<u64>, Vec<u32>) = numbers.into_iter().unzip();
        Ok(ValueIndex {
            names: Array::new(&names),
            missing: Array::new(&missing),
            value_starts: Array::new(&value_starts),
            number_starts: Array::new(&number_starts),
            numbers: Array::new(&numbers),
            number_values: Array::new(&number_values),
            id_nodes,
            texts: texts.finish(),
            nodes: nodes.finish(),
            members: members.finish(),
            id_texts,
        })
    }
}

/// For each node, the nearest member above it.
fn members<V: Values + ?Sized>(outline: &Outline, values: &V) -> Vec<Option<u32>> {
    let mut member_of = vec![None; outline.parents.len()];
    for (node, &parent) in outline.parents.iter().enumerate().skip(1) {
        member_of[node] = if values.is_member(parent) { Some(parent) } else { member_of[parent as usize] };
    }
    member_of
}

/// The sorted identifiers, and the first node that each identifies.
fn identifiers<V: Values + ?Sized>(outline: &Outline, rows: &[Row], values: &V) -> (Blobs<'static>, Array<'static>) {
    let owner =
        |node: u32| if outline.kinds[node as usize].is_attached() { outline.parents[node as usize] } else { node };
    let marked = rows.iter().filter(|row| values.is_id(row.2));
    let mut ids: Vec<_> = marked.filter_map(|row| Some((row.1.as_ref()?.trim_matches(SPACE), owner(row.2)))).collect();
    ids.sort_unstable();
    ids.dedup_by_key(|id| id.0);
    let mut texts = BlobWriter::default();
    ids.iter().for_each(|id| texts.push(id.0.as_bytes()));
    (texts.finish(), Array::new(&ids.iter().map(|id| id.1).collect::<Vec<_>>()))
}
