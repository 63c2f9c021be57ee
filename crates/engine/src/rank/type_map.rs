//! A map from types to values, which carries a ranker's inputs and findings through code that ignores their types.

use std::any::Any;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

#[derive(Debug, Default)]
pub struct TypeMap(AssertUnwindSafe<Vec<Arc<dyn Any + Send + Sync>>>);

impl Clone for TypeMap {
    fn clone(&self) -> Self {
        Self(AssertUnwindSafe(self.0.clone()))
    }
}

impl TypeMap {
    /// Replaces any value of the same type.
    pub fn put<T: Any + Send + Sync>(&mut self, value: T) {
        self.0.retain(|other| !other.is::<T>());
        self.0.push(Arc::new(value));
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get<T: Any>(&self) -> Option<&T> {
        self.0.iter().find_map(|value| value.downcast_ref())
    }
}
