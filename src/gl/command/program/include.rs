//! The named strings of `ARB_shading_language_include`.

use std::sync::Arc;

use super::shader::for_each_string;
use crate::client::In;
use crate::enums::*;
use crate::gl::argument::Text;
use crate::gl::{Context, GlError, GlResult, ParamsOut};

/// An absolute path without its `.` and `..` components. Only a folder may be the root.
fn canonical(path: &[u8], folder: bool) -> GlResult<String> {
    let text = String::from_utf8_lossy(path);
    let invalid = || error!(InvalidValue, "{text:?} is not a valid absolute path");
    let is_allowed = |byte: &u8| matches!(byte, b' '..=b'~') && !b"\"<>$'@\\`".contains(byte);
    if folder && text == "/" {
        return Ok(text.into_owned());
    }
    if !text.starts_with('/') || !path.iter().all(is_allowed) {
        return Err(invalid());
    }
    let mut components = Vec::new();
    for component in text.split('/').skip(1) {
        match component {
            "" => return Err(invalid()),
            "." => {}
            ".." => _ = components.pop(),
            name => components.push(name),
        }
    }
    Ok(format!("/{}", components.join("/")))
}

fn string_name(length: i32, name: In<u8>) -> GlResult<String> {
    canonical(name.string_of_length(length)?, false)
}

impl Context {
    #[doc(alias = "glNamedStringARB")]
    pub fn set_named_string(
        &mut self,
        kind: u32,
        name_length: i32,
        name: In<u8>,
        length: i32,
        text: In<u8>,
    ) -> GlResult {
        ensure!(kind == SHADER_INCLUDE_ARB, InvalidValue, "the type is not GL_SHADER_INCLUDE_ARB");
        let (name, text) = (string_name(name_length, name)?, text.string_of_length(length)?);
        Arc::make_mut(&mut self.shared.programs.named_strings.lock()).insert(name, text.into());
        Ok(())
    }

    #[doc(alias = "glDeleteNamedStringARB")]
    pub fn delete_named_string(&mut self, length: i32, name: In<u8>) -> GlResult {
        let name = string_name(length, name)?;
        self.shared.programs.named_string(&name)?;
        Arc::make_mut(&mut self.shared.programs.named_strings.lock()).remove(&name);
        Ok(())
    }

    #[doc(alias = "glIsNamedStringARB")]
    pub fn is_named_string(&self, length: i32, name: In<u8>) -> bool {
        string_name(length, name).and_then(|name| self.shared.programs.named_string(&name)).is_ok()
    }

    #[doc(alias = "glGetNamedStringARB")]
    pub fn get_named_string(&self, name_length: i32, name: In<u8>, text: Text) -> GlResult {
        text.write(&self.shared.programs.named_string(&string_name(name_length, name)?)?)
    }

    #[doc(alias = "glGetNamedStringivARB")]
    pub fn named_string_parameter(
        &self,
        length: i32,
        name: In<u8>,
        parameter: u32,
        result: ParamsOut,
    ) -> GlResult {
        let text = self.shared.programs.named_string(&string_name(length, name)?)?;
        match parameter {
            NAMED_STRING_LENGTH_ARB => result.write(text.len() + 1),
            NAMED_STRING_TYPE_ARB => result.write(SHADER_INCLUDE_ARB),
            _ => Err(GlError::bad_enum(parameter, "string parameter")),
        }
    }

    #[doc(alias = "glCompileShaderIncludeARB")]
    pub fn compile_shader_with_includes(
        &mut self,
        shader: u32,
        count: usize,
        paths: In<In<u8>>,
        lengths: In<i32>,
    ) -> GlResult {
        let mut folders = Vec::new();
        for_each_string(count, paths, lengths, |path| folders.push(canonical(path, true)))?;
        let folders = folders.into_iter().collect::<GlResult<_>>()?;
        ensure!(self.is_shader(shader), InvalidOperation, "{shader} is not a shader");
        self.compile_with_paths(shader, folders)
    }
}
