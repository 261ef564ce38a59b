//! The labels that a program gives its objects.

use super::MAX_LABEL_LENGTH;
use crate::client::In;
use crate::enums;
use crate::gl::argument::Text;
use crate::gl::command::query::sync_name;
use crate::gl::{Context, Features, GlEnum, GlError, GlResult, Shared};

gl_enum! {
    pub enum ObjectKind {
        Buffer = BUFFER,
        Shader = SHADER if Shaders,
        Program = PROGRAM if Shaders,
        VertexArray = VERTEX_ARRAY,
        Query = QUERY if Shaders,
        Pipeline = PROGRAM_PIPELINE if ARB_separate_shader_objects,
        Feedback = TRANSFORM_FEEDBACK if ARB_transform_feedback2,
        Sampler = SAMPLER if ARB_sampler_objects,
        Texture = TEXTURE,
        Renderbuffer = RENDERBUFFER,
        Framebuffer = FRAMEBUFFER,
        List = DISPLAY_LIST if Compatibility,
    }
}

/// `EXT_debug_label` has its own names for most kinds of object.
fn older_kind(token: u32, features: &Features) -> GlResult<ObjectKind> {
    let newer = match token {
        enums::BUFFER_OBJECT_EXT => enums::BUFFER,
        enums::SHADER_OBJECT_EXT => enums::SHADER,
        enums::PROGRAM_OBJECT_EXT => enums::PROGRAM,
        enums::VERTEX_ARRAY_OBJECT_EXT => enums::VERTEX_ARRAY,
        enums::QUERY_OBJECT_EXT => enums::QUERY,
        enums::PROGRAM_PIPELINE_OBJECT_EXT => enums::PROGRAM_PIPELINE,
        enums::TEXTURE
        | enums::FRAMEBUFFER
        | enums::RENDERBUFFER
        | enums::SAMPLER
        | enums::TRANSFORM_FEEDBACK => token,
        _ => return Err(GlError::bad_enum(token, "kind of object")),
    };
    ObjectKind::parse(newer, features)
}

type Visitor<'a> = &'a mut dyn FnMut(&mut Vec<u8>);

/// A null label removes the old one.
fn label_text(length: i32, label: &In<u8>) -> GlResult<&[u8]> {
    let fits = |length: usize| length < MAX_LABEL_LENGTH;
    let text =
        fits(length.max(0) as usize).then(|| label.string_of_length(length).unwrap_or_default());
    let text = text.filter(|text| fits(text.len())).or(label.is_null().then_some(&[]));
    text.ok_or_else(|| error!(InvalidValue, "a label has under {MAX_LABEL_LENGTH} characters"))
}

fn visit_sync_label(shared: &Shared, sync: In<u8>, visit: Visitor) -> GlResult {
    let found = shared.syncs.lock().label(sync_name(sync.address())).map(visit);
    found.ok_or_else(|| error!(InvalidValue, "the pointer is not a sync object"))
}

impl Context {
    fn visit_label(&mut self, kind: ObjectKind, name: u32, visit: Visitor) -> GlResult {
        let shared = &self.shared;
        let found = match kind {
            ObjectKind::Buffer => shared.buffers.names.lock().label(name).map(visit),
            ObjectKind::Shader => shared.programs.with_label(name, true, visit),
            ObjectKind::Program => shared.programs.with_label(name, false, visit),
            ObjectKind::Pipeline => self.programs.pipelines.label(name).map(visit),
            ObjectKind::VertexArray => self.vertex.objects.label(name).map(visit),
            ObjectKind::Query => self.queries.objects.label(name).map(visit),
            ObjectKind::Feedback => self.feedback.objects.label(name).map(visit),
            ObjectKind::Sampler => shared.textures.samplers.lock().label(name).map(visit),
            ObjectKind::Texture => shared.textures.textures.lock().label(name).map(visit),
            ObjectKind::Renderbuffer => {
                shared.framebuffers.renderbuffers.lock().label(name).map(visit)
            }
            ObjectKind::Framebuffer => self.framebuffers.objects.label(name).map(visit),
            ObjectKind::List => shared.lists.lock().names.label(name).map(visit),
        };
        found.ok_or_else(|| error!(InvalidValue, "{name} names no {kind:?}"))
    }

    #[doc(alias = "glObjectLabel")]
    pub fn label_object(
        &mut self,
        kind: ObjectKind,
        name: u32,
        length: i32,
        label: In<u8>,
    ) -> GlResult {
        let text = label_text(length, &label)?;
        self.visit_label(kind, name, &mut |label| text.clone_into(label))?;
        // An image that exists by now takes the label too, for Vulkan debuggers.
        let surface = match kind {
            ObjectKind::Texture => {
                let texture = self.textures.shared.textures.lock().get(name).cloned();
                texture.and_then(|texture| texture.lock().image(0, 0)?.surface())
            }
            ObjectKind::Renderbuffer => self.renderbuffer(name).and_then(|found| found.surface()),
            _ => None,
        };
        if let Some(surface) = surface {
            surface.image.set_label(text);
        }
        Ok(())
    }

    #[doc(alias = "glLabelObjectEXT")]
    pub fn label_object_ext(
        &mut self,
        kind: u32,
        name: u32,
        length: usize,
        label: In<u8>,
    ) -> GlResult {
        let kind = older_kind(kind, &self.setup.features)?;
        let text = label
            .string_of_length(if length == 0 { -1 } else { length as i32 })
            .unwrap_or_default();
        let labelled = self.visit_label(kind, name, &mut |label| text.clone_into(label));
        labelled.map_err(|_| error!(InvalidOperation, "{name} names no {kind:?}"))
    }

    #[doc(alias = "glGetObjectLabelEXT")]
    pub fn get_object_label_ext(&mut self, kind: u32, name: u32, text: Text) -> GlResult {
        let kind = older_kind(kind, &self.setup.features)?;
        let written = self.get_object_label(kind, name, text);
        written.map_err(|_| error!(InvalidOperation, "{name} names no {kind:?}"))
    }

    #[doc(alias = "glObjectPtrLabel")]
    pub fn label_sync(&mut self, sync: In<u8>, length: i32, label: In<u8>) -> GlResult {
        let text = label_text(length, &label)?;
        visit_sync_label(&self.shared, sync, &mut |label| text.clone_into(label))
    }

    #[doc(alias = "glGetObjectLabel")]
    pub fn get_object_label(&mut self, kind: ObjectKind, name: u32, text: Text) -> GlResult {
        self.visit_label(kind, name, &mut |label| _ = text.write_or_measure(label))
    }

    #[doc(alias = "glGetObjectPtrLabel")]
    pub fn get_sync_label(&mut self, sync: In<u8>, text: Text) -> GlResult {
        visit_sync_label(&self.shared, sync, &mut |label| _ = text.write_or_measure(label))
    }
}
