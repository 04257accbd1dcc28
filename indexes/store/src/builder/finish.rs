//! Lays out what a builder has gathered as the sections of a segment.

use super::SegmentBuilder;
use super::values::LONG;
use crate::ints::put_short;
use crate::segment::layout::{PARTS, SectionWriter};
use crate::segment::{Edges, Segment};

impl SegmentBuilder {
    /// Makes a segment of the nodes so far, and [resets](Self::reset) the builder. The next segment must begin by
    /// repeating what is left open.
    pub fn finish(&mut self) -> Segment {
        self.with_text("", Self::push_text);
        assert!(self.rows.len() <= Self::MAX_ROWS, "the caller cuts a segment before it has too many rows");
        let open: Vec<u32> = self.outer.iter().chain([&self.innermost]).map(|open| open.row).collect();
        open.iter().for_each(|&row| self.set_size(row));
        self.wide.sort_unstable();

        let values = &self.values[..self.names.len()];
        let text_length: usize = values.iter().map(|values| values.text.len()).sum();
        let value_count: usize = values.iter().map(|values| values.ends.len()).sum();
        // Where one dictionary is most of the segment, the rest is written around it.
        let long = values.iter().position(|values| values.text.len() > (4 * LONG).max(text_length / 2));
        let copied = text_length - long.map_or(0, |name| values[name].text.len());
        let mut out = SectionWriter::new(PARTS, self.rows.len() * 13 + copied + value_count * 4 + 1024);
        let numbers = self.write_names(&mut out);
        let preorder = self.write_paths(&mut out);
        out.slice(&[]);
        out.slice(&if self.makes_profiles { self.profiles() } else { Vec::new() });
        self.write_table(&mut out, &preorder);
        let largest_code = values.iter().map(|values| values.ends.len()).max().unwrap_or(0) as u64;
        self.write_columns(&mut out, &preorder, largest_code);
        out.bytes([numbers.as_slice()]);
        self.write_values(&mut out, text_length, long);
        out.ints(largest_code, self.rows.iter().map(|row| u64::from(row.code)));
        out.ints(0, self.rows.iter().map(|row| u64::from(row.indent)));

        let segment = Segment::fresh(out.finish(), Edges { repeated: self.repeated, open });
        self.reset();
        segment
    }

    /// Writes the names, and returns their dictionaries' numbers.
    fn write_names(&self, out: &mut SectionWriter) -> Vec<u8> {
        let (mut fields, mut numbers) = (Vec::new(), Vec::new());
        for (name, values) in self.names.iter().zip(&self.values) {
            let scale = values.decode_numbers(&mut numbers).map_or(0, |scale| u32::from(scale) + 1);
            let lengths = [name.qualified.len(), name.uri.len(), values.ends.len()].map(|length| length as u32);
            fields.extend([name.kind as u32, u32::from(name.is_id), lengths[0], lengths[1], lengths[2], scale]);
        }
        out.slice(&fields);
        out.bytes(self.names.iter().flat_map(|name| [name.qualified.as_bytes(), name.uri.as_bytes()]));
        numbers
    }

    /// Writes the paths in preorder, and returns each one's new number.
    fn write_paths(&self, out: &mut SectionWriter) -> Vec<u32> {
        let mut sizes = vec![1u32; self.paths.len()];
        for path in (1..self.paths.len()).rev() {
            sizes[self.paths[path].parent as usize] += sizes[path];
        }
        let (mut preorder, mut next_child) = (vec![0u32; sizes.len()], vec![1u32; sizes.len()]);
        let mut fields = vec![[0u32; 4]; sizes.len()];
        for (path, draft) in self.paths.iter().enumerate() {
            let parent = draft.parent as usize;
            if path > 0 {
                preorder[path] = next_child[parent];
                next_child[parent] += sizes[path];
                next_child[path] = preorder[path] + 1;
            }
            fields[preorder[path] as usize] =
                [draft.name, preorder[path] - preorder[parent], draft.count, draft.holders];
        }
        let mut bytes = Vec::with_capacity(fields.len() * 4);
        for own @ &[_, _, count, _] in &fields {
            own[..if count == 1 { 3 } else { 4 }].iter().for_each(|&field| put_short(&mut bytes, field));
        }
        out.bytes([bytes.as_slice()]);
        preorder
    }

    fn write_table(&self, out: &mut SectionWriter, preorder: &[u32]) {
        out.ints(preorder.len() as u64 - 1, self.rows.iter().map(|row| u64::from(preorder[row.path as usize])));
        out.ints(0, self.rows.iter().map(|row| u64::from(row.size)));
        out.ints(0, self.rows.iter().map(|row| u64::from(row.parent)));
        let (rows, sizes): (Vec<u32>, Vec<u32>) = self.wide.iter().copied().unzip();
        out.slice(&rows);
        out.slice(&sizes);
    }

    /// Sorts the rows by path, by counting.
    fn write_columns(&self, out: &mut SectionWriter, preorder: &[u32], largest_code: u64) {
        let mut starts = vec![0u32; preorder.len() + 1];
        for (draft, &path) in self.paths.iter().zip(preorder) {
            starts[path as usize + 1] = draft.count;
        }
        (1..starts.len()).for_each(|path| starts[path] += starts[path - 1]);
        let mut next: Vec<u32> = preorder.iter().map(|&path| starts[path as usize]).collect();
        let mut slots = vec![(0u32, 0u32); self.rows.len()];
        for (number, row) in self.rows.iter().enumerate() {
            let slot = &mut next[row.path as usize];
            slots[*slot as usize] = (number as u32, row.code);
            *slot += 1;
        }
        out.ints(self.rows.len() as u64 - 1, slots.iter().map(|&(row, _)| u64::from(row)));
        out.ints(largest_code, slots.iter().map(|&(_, code)| u64::from(code)));
    }

    fn write_values(&mut self, out: &mut SectionWriter, text_length: usize, long: Option<usize>) {
        let all = &self.values[..self.names.len()];
        let (mut ends, mut start) = (vec![0u64], 0);
        for values in all {
            ends.extend(values.ends.iter().map(|end| (start + end) as u64));
            start += values.text.len();
        }
        out.ints(text_length as u64, ends.into_iter());
        let long = long.map(|name| (name, std::mem::take(&mut self.values[name].text)));
        let texts = self.values[..self.names.len()].iter().map(|values| values.text.as_slice());
        match long {
            Some((name, long)) => out.bytes_around(texts.clone().take(name), long, texts.skip(name)),
            None => out.bytes(texts),
        }
    }
}
