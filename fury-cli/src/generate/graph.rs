//! Which types lead to which.

/// For each type, by its index, the types that it names.
pub struct Graph(pub Vec<Vec<usize>>);

impl Graph {
    /// `starts`, and each type that they lead to.
    pub fn reach(&self, starts: impl IntoIterator<Item = usize>) -> Vec<usize> {
        let (mut is_seen, mut found) = (vec![false; self.0.len()], Vec::new());
        let mut pending = Vec::from_iter(starts);
        while let Some(index) = pending.pop() {
            if !std::mem::replace(&mut is_seen[index], true) {
                found.push(index);
                pending.extend(&self.0[index]);
            }
        }
        found
    }
}
