//! The `mask_vulkan` setting, which hides what a device has so that fallbacks can be tested.

use std::cell::RefCell;

pub struct Mask {
    names: Vec<String>,
    /// The names that nothing has asked about yet.
    unmatched: RefCell<Vec<String>>,
    /// Everything above the floor is hidden.
    pub all: bool,
}

/// `logicOp`, `logic_op` and `LOGIC_OP` are one name, as are `VK_FORMAT_S8_UINT` and `S8Uint`.
fn normalize(name: &str) -> String {
    let name = name.trim().to_lowercase().replace(['_', '-'], "");
    name.strip_prefix("vkformat").unwrap_or(&name).into()
}

impl Mask {
    pub fn new(names: &[String]) -> Self {
        let mut mask = Self {
            names: names.iter().map(|name| normalize(name)).collect(),
            unmatched: RefCell::new(names.to_vec()),
            all: false,
        };
        mask.all = mask.names_it("all");
        mask
    }

    /// Whether the setting has this very name.
    pub fn names_it(&self, name: &str) -> bool {
        if self.names.is_empty() {
            return false;
        }
        let name = normalize(name);
        self.unmatched.borrow_mut().retain(|given| normalize(given) != name);
        self.names.contains(&name)
    }

    /// Whether something optional that goes by any of these names is hidden.
    pub fn hides(&self, names: &[&str]) -> bool {
        // Every name is asked about, so that none is reported as unknown.
        names.iter().filter(|name| self.names_it(name)).count() > 0 || self.all
    }

    pub fn unknown_names(self) -> Vec<String> {
        self.unmatched.into_inner()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_agree_and_unknown_names_are_kept() {
        let mask = Mask::new(&["logicOp", "VK_FORMAT_S8_UINT", "logicop2"].map(String::from));
        assert!(mask.hides(&["logic_op"]) && mask.names_it("S8Uint"));
        assert!(!mask.hides(&["wide_lines"]));
        assert_eq!(mask.unknown_names(), ["logicop2"]);
    }
}
