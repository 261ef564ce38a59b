//! Framebuffers that sharing contexts have in common.
//!
//! GL 3.0's framebuffers belong to one context, but those that `glBindFramebufferEXT` makes belong to
//! the share group. Each context works on its own copy of such a one, so that draws take no lock: a
//! change is published at once, and the others take it up when they next name the framebuffer.
//!
//! No one knows which kind a new name will become, so contexts that have the extension draw their
//! names from one table.

use std::ops::{Deref, DerefMut};

use super::{Framebuffer, Role, Shared, State};
use crate::gl::{Dirty, GlResult};

/// A framebuffer that is being changed. A shared one is published when this is dropped.
pub struct Edit<'a> {
    name: u32,
    framebuffer: &'a mut Framebuffer,
    shared: &'a Shared,
}

impl Deref for Edit<'_> {
    type Target = Framebuffer;

    fn deref(&self) -> &Framebuffer {
        self.framebuffer
    }
}

impl DerefMut for Edit<'_> {
    fn deref_mut(&mut self) -> &mut Framebuffer {
        self.framebuffer
    }
}

impl Drop for Edit<'_> {
    fn drop(&mut self) {
        if self.framebuffer.is_shared
            && let Some(published) = self.shared.framebuffers.lock().get_mut(self.name)
        {
            published.as_mut().clone_from(self.framebuffer);
        }
    }
}

impl State {
    /// A framebuffer that is about to change. Its name is known to be valid.
    pub fn edit(&mut self, name: u32, dirty: &mut Dirty) -> Edit<'_> {
        if name == self.bound(Role::Draw) {
            *dirty |= Dirty::FRAMEBUFFER;
        }
        self.edit_read_state(name)
    }

    /// The same, for a change that no draw sees.
    pub fn edit_read_state(&mut self, name: u32) -> Edit<'_> {
        let framebuffer = self.objects.get_mut(name).unwrap_or(&mut self.default);
        Edit { name, framebuffer, shared: &self.shared }
    }

    /// Takes a free name, without an object.
    pub fn reserve(&mut self) -> u32 {
        if !self.shares_names {
            return self.objects.reserve();
        }
        let mut common = self.shared.framebuffers.lock();
        loop {
            let name = common.reserve();
            if !self.objects.is_used(name) {
                self.objects.reserve_name(name);
                return name;
            }
        }
    }

    /// Brings this context's copy of a framebuffer up to date, if the framebuffer is shared.
    pub fn refresh(&mut self, name: u32) {
        let is_private = self.objects.get(name).is_some_and(|own| !own.is_shared);
        if !self.shares_names || is_private {
            return;
        }
        match self.shared.framebuffers.lock().get(name) {
            Some(published) => self.objects.insert(name, Framebuffer::clone(published)),
            // Another context deleted it, and only a binding keeps it alive.
            None if self.objects.get(name).is_some() && !self.bound.contains(&name) => {
                self.objects.remove(name);
            }
            None => {}
        }
    }

    /// Makes the framebuffer that a name is bound to for the first time.
    pub fn make(&mut self, name: u32, generated_only: bool, is_shared: bool) -> GlResult {
        self.refresh(name);
        if self.objects.get(name).is_some() {
            return Ok(());
        }
        let is_shared = is_shared && self.shares_names;
        let new = || Framebuffer { is_shared, ..Framebuffer::default() };
        self.objects.get_or_make(name, generated_only, new)?;
        if is_shared {
            self.shared.framebuffers.lock().insert(name, Box::new(new()));
        }
        Ok(())
    }

    /// Frees a name. Bindings of it fall back to the default framebuffer.
    pub fn delete(&mut self, name: u32, dirty: &mut Dirty) {
        self.refresh(name);
        if name == self.bound(Role::Draw) {
            *dirty |= Dirty::FRAMEBUFFER;
        }
        self.bound = self.bound.map(|bound| if bound == name { 0 } else { bound });
        if self.objects.is_used(name) {
            let was_shared = self.objects.remove(name).is_some_and(|old| old.is_shared);
            let mut common = self.shared.framebuffers.lock();
            if was_shared || common.get(name).is_none() {
                common.remove(name);
            }
        }
    }
}

/// Gives the names of this context's own framebuffers back to the share group.
impl Drop for State {
    fn drop(&mut self) {
        let mut common = self.shared.framebuffers.lock();
        for name in self.objects.names() {
            if common.get(name).is_none() {
                common.remove(name);
            }
        }
    }
}
