//! Millions of markings, each in as few bits as its places have needed so far.

use std::hash::BuildHasher;

use hashbrown::{DefaultHashBuilder, HashTable};

use crate::model::markov::State;

/// The most markings that are looked at to tell which place grows.
const SAMPLES: usize = 100_000;

/// Some bits of the tokens in a place. A place that outgrows its fields gets another after all the rest, where the
/// markings so far have zeros, so they need not be packed again.
#[derive(Clone, Copy, Debug)]
struct Field {
    word: usize,
    /// Where the field starts in its word, and in the count of tokens.
    shift: u32,
    low: u32,
    mask: u64,
}

/// A list of markings.
#[derive(Debug)]
pub(super) struct Packed {
    /// For each place.
    fields: Vec<Vec<Field>>,
    widths: Vec<u32>,
    bits: usize,
    /// The words in a marking.
    stride: usize,
    words: Vec<u64>,
}

impl Packed {
    pub fn len(&self) -> usize {
        self.words.len() / self.stride
    }

    #[inline]
    pub fn tokens(&self, index: usize, place: usize) -> i64 {
        let words = self.words_of(index);
        let part = |field: &Field| (words[field.word] >> field.shift & field.mask) << field.low;
        self.fields[place].iter().map(part).sum::<u64>() as i64
    }

    pub fn read(&self, index: usize, marking: &mut Vec<i64>) {
        marking.clear();
        marking.extend((0..self.fields.len()).map(|place| self.tokens(index, place)));
    }

    /// The place whose record rose most in the later half of the list, and that record.
    pub fn fastest_growing(&self) -> Option<(usize, i64)> {
        let record = |place: usize, end: usize| {
            (0..end).rev().step_by(end / SAMPLES + 1).map(|index| self.tokens(index, place)).max().unwrap_or(0)
        };
        let records = (0..self.fields.len()).rev().map(|place| (place, record(place, self.len())));
        records.max_by_key(|&(place, most)| (most - record(place, self.len() / 2), most))
    }

    #[inline]
    fn words_of(&self, index: usize) -> &[u64] {
        &self.words[index * self.stride..][..self.stride]
    }

    fn widen(&mut self, place: usize, width: u32) {
        while self.widths[place] < width {
            let (word, shift, low) = (self.bits / 64, self.bits as u32 % 64, self.widths[place]);
            let bits = (width - low).min(64 - shift);
            let mask = (1 << bits) - 1;
            match self.fields[place].last_mut() {
                Some(last) if last.word == word && last.shift + low - last.low == shift => {
                    last.mask = last.mask << bits | mask;
                }
                _ => self.fields[place].push(Field { word, shift, low, mask }),
            }
            self.widths[place] += bits;
            self.bits += bits as usize;
        }
        if self.bits > 64 * self.stride {
            self.words = self.words.chunks(self.stride).flat_map(|old| old.iter().copied().chain([0])).collect();
            self.stride += 1;
        }
    }
}

/// Numbers distinct markings in the order in which they come.
pub(super) struct MarkingSet {
    pub list: Packed,
    table: HashTable<State>,
    hasher: DefaultHashBuilder,
    /// The marking that was last looked for.
    sought: Vec<u64>,
}

impl MarkingSet {
    pub fn new(places: usize) -> Self {
        let list =
            Packed { fields: vec![Vec::new(); places], widths: vec![0; places], bits: 0, stride: 1, words: Vec::new() };
        Self { list, table: HashTable::new(), hasher: DefaultHashBuilder::default(), sought: vec![0] }
    }

    #[inline]
    pub fn find(&mut self, marking: &[i64]) -> Option<State> {
        self.pack(marking);
        let is_sought = |&index: &State| self.list.words_of(index as usize).iter().eq(&self.sought);
        self.table.find(hash(&self.hasher, &self.sought), is_sought).copied()
    }

    /// Adds the marking that [`find`](Self::find) has just missed.
    pub fn add_missed(&mut self) -> State {
        let index = self.table.len();
        // A table that grows by itself reads the markings in random order, which misses the cache every time.
        if index == self.table.capacity() {
            self.table = HashTable::with_capacity(2 * index);
            (0..index).for_each(|earlier| self.enter(earlier));
        }
        self.list.words.extend(&self.sought);
        self.enter(index);
        index as State
    }

    fn enter(&mut self, index: usize) {
        let hash_at = |index: &State| hash(&self.hasher, self.list.words_of(*index as usize));
        self.table.insert_unique(hash_at(&(index as State)), index as State, hash_at);
    }

    #[inline]
    fn pack(&mut self, marking: &[i64]) {
        if marking.iter().zip(&self.list.widths).any(|(tokens, width)| tokens >> width != 0) {
            self.make_room_for(marking);
        }
        self.sought.fill(0);
        for (&tokens, fields) in marking.iter().zip(&self.list.fields) {
            for field in fields {
                self.sought[field.word] |= (tokens as u64 >> field.low & field.mask) << field.shift;
            }
        }
    }

    #[cold]
    fn make_room_for(&mut self, marking: &[i64]) {
        for (place, tokens) in marking.iter().enumerate() {
            self.list.widen(place, i64::BITS - tokens.leading_zeros());
        }
        if self.sought.len() != self.list.stride {
            self.sought.resize(self.list.stride, 0);
            self.table.clear();
            (0..self.list.len()).for_each(|index| self.enter(index));
        }
    }
}

/// Markings that differ in their lowest bits only are often found one after another. They get neighbouring slots, and so
/// share their misses of the cache. The table tells entries apart by the top bits.
#[inline]
fn hash(hasher: &DefaultHashBuilder, words: &[u64]) -> u64 {
    let low = words[0] % 16;
    hasher.hash_one((words[0] / 16, &words[1..])).wrapping_add(low) ^ low << 60
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markings_survive_the_growth_of_their_places() {
        let (mut random, mut set, mut added) = (fastrand::Rng::with_seed(1), MarkingSet::new(5), Vec::new());
        for round in 0..630 {
            let marking: Vec<i64> = (0..5).map(|_| random.i64(0..) >> random.u32(62 - round / 10..63)).collect();
            assert_eq!(set.find(&marking).is_some(), added.contains(&marking));
            if !added.contains(&marking) {
                set.add_missed();
                added.push(marking);
            }
        }
        let mut read = Vec::new();
        for (index, marking) in added.iter().enumerate() {
            set.list.read(index, &mut read);
            assert_eq!((&read, set.find(marking)), (marking, Some(index as State)));
        }
    }
}
