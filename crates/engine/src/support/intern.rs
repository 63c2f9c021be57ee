//! Names that are known only at run time, for the places that need a `&'static`.
//!
//! Rankers and tables are constants with static names, and a spec can add more. Each distinct name or list is kept
//! once, so memory does not grow as a notebook runs one spec after another.

use std::any::Any;
use std::sync::{Mutex, PoisonError};

static KEPT: Mutex<Vec<&'static (dyn Any + Sync)>> = Mutex::new(Vec::new());

/// The one lasting copy of `value`.
fn interned<T: PartialEq + Sync + 'static>(value: T) -> &'static T {
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let mut of_this_type = kept.iter().filter_map(|&other| (other as &dyn Any).downcast_ref::<T>());
    of_this_type.find(|other| **other == value).unwrap_or_else(|| {
        let new = Box::leak(Box::new(value));
        kept.push(new);
        new
    })
}

pub fn name(text: impl Into<String>) -> &'static str {
    interned(text.into())
}

pub fn list<T: PartialEq + Sync>(items: impl IntoIterator<Item = T>) -> &'static [T] {
    interned(Vec::from_iter(items))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn equal_names_and_lists_share_their_memory() {
        assert!(std::ptr::eq(name("soft"), name("soft")) && name("hard") == "hard");
        assert!(std::ptr::eq(list(["a", "b"]), list(["a", "b"])) && list(["a"]) == ["a"]);
    }
}
