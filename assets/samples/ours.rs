//! A small cache that forgets its oldest entries.

use std::collections::{HashMap, VecDeque};

pub struct Cache {
    entries: HashMap<String, Vec<u8>>,
    order: VecDeque<String>,
    capacity: usize,
    hits: usize,
}

impl Cache {
    pub fn new(capacity: usize) -> Cache {
        Cache {
            entries: HashMap::new(),
            order: VecDeque::new(),
            capacity,
            hits: 0,
        }
    }

    /// Forgets everything.
    pub fn clear(&mut self) {
        self.entries.clear();
        self.order.clear();
    }

    /// Looks a key up without changing the order.
    pub fn peek(&self, key: &str) -> Option<&[u8]> {
        self.entries.get(key).map(Vec::as_slice)
    }

    /// Stores a value, and forgets the oldest if full.
    pub fn insert(&mut self, key: String, value: Vec<u8>) {
        if self.entries.len() >= self.capacity.max(1) {
            self.evict();
        }
        self.order.push_back(key.clone());
        self.entries.insert(key, value);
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
fn forgets_the_oldest_entry() {
    let mut cache = Cache::new(2);
    for key in ["a", "b", "c"] {
        cache.insert(key.to_string(), vec![0; 16]);
    }
    assert_eq!(cache.peek("a"), None);
    assert_eq!(cache.len(), 2);
}
