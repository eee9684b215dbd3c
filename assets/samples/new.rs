//! A small cache that forgets its least recently used entries.

use std::collections::{HashMap, VecDeque};

pub struct Cache {
    entries: HashMap<String, Vec<u8>>,
    order: VecDeque<String>,
    capacity: usize,
}

impl Cache {
    pub fn new(capacity: usize) -> Cache {
        Cache {
            entries: HashMap::new(),
            order: VecDeque::new(),
            capacity,
        }
    }

    /// Looks a key up and marks it as used.
    pub fn get(&mut self, key: &str) -> Option<&[u8]> {
        let at = self.order.iter().position(|k| k == key)?;
        self.order.make_contiguous()[at..].rotate_left(1);
        self.entries.get(key).map(Vec::as_slice)
    }

    /// Stores a value, and forgets the oldest if full.
    pub fn insert(&mut self, key: String, value: Vec<u8>) {
        self.order.retain(|k| *k != key);
        if self.order.len() >= self.capacity {
            self.evict();
        }
        self.order.push_back(key.clone());
        self.entries.insert(key, value);
    }

    /// Forgets everything.
    pub fn clear(&mut self) {
        self.entries.clear();
        self.order.clear();
    }

    fn evict(&mut self) {
        if let Some(oldest) = self.order.pop_front() {
            self.entries.remove(&oldest);
        }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn keys(&self) -> impl Iterator<Item = &str> {
        self.order.iter().map(String::as_str)
    }
}

#[test]
fn forgets_the_stalest_entry() {
    let mut cache = Cache::new(2);
    for key in ["a", "b", "c"] {
        cache.insert(key.to_string(), vec![0; 16]);
    }
    assert_eq!(cache.get("a"), None);
    assert_eq!(cache.len(), 2);
}
