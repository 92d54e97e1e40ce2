//! Values that are computed when first needed, by whichever thread needs them first.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

type Recipe<T> = Box<dyn FnOnce() -> T + Send>;

/// A value may wait only for values made before it, so threads never wait in a circle.
pub(super) struct Later<T>(Arc<Cell<T>>);

struct Cell<T> {
    value: OnceLock<Box<T>>,
    recipe: Mutex<Option<Recipe<T>>>,
}

impl<T> Later<T> {
    pub(super) fn new(recipe: impl FnOnce() -> T + Send + 'static) -> Self {
        Self(Arc::new(Cell { value: OnceLock::new(), recipe: Mutex::new(Some(Box::new(recipe))) }))
    }

    pub(super) fn ready(value: T) -> Self {
        Self(Arc::new(Cell { value: Box::new(value).into(), recipe: Mutex::default() }))
    }

    pub(super) fn get(&self) -> &T {
        self.0.value.get_or_init(|| {
            let recipe = self.0.recipe.lock().unwrap_or_else(PoisonError::into_inner).take();
            Box::new(recipe.expect("a recipe is gone only if it panicked")())
        })
    }

    /// The value, if it has been computed.
    pub(super) fn peek(&self) -> Option<&T> {
        self.0.value.get().map(Box::as_ref)
    }
}

impl<T> Clone for Later<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}
