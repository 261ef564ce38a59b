//! The `abi` layer.
