//! Holds every labeling scheme and index structure to a naive walk of the tree.

mod joins;
mod model;
