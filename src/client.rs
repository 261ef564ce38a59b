//! Client memory.
