//! Shaders given as SPIR-V.

use std::sync::Arc;

use super::shader::text;
use crate::client::In;
use crate::gl::state::program::{Binary, Compiled, Outcome, ShaderState, Task, digest_of};
use crate::gl::{Context, GlResult};
use crate::shader::spirv::{Error, Module};

gl_enum! {
    pub enum ShaderBinaryFormat {
        SpirV = SHADER_BINARY_FORMAT_SPIR_V if ARB_gl_spirv,
    }
}

impl Context {
    #[doc(alias = "glShaderBinary")]
    pub fn shader_binary(
        &mut self,
        count: usize,
        shaders: In<u32>,
        _format: ShaderBinaryFormat,
        binary: In<u8>,
        length: usize,
    ) -> GlResult {
        let shaders = (0..count).map(|index| self.shared.programs.shader(shaders.get(index)?));
        let shaders = shaders.collect::<GlResult<Vec<_>>>()?;
        for (index, shader) in shaders.iter().enumerate() {
            let repeats = shaders[..index].iter().any(|other| other.stage == shader.stage);
            ensure!(!repeats, InvalidOperation, "there are two {} shaders", shader.stage);
        }
        let bytes = binary.bytes(length)?;
        let module = Module::parse(bytes).map_err(|cause| error!(InvalidValue, "{cause}"))?;
        let binary = Binary { module, digest: digest_of(bytes) };
        for shader in shaders {
            *shader.state.lock() =
                ShaderState { spirv: Some(binary.clone()), ..ShaderState::default() };
        }
        Ok(())
    }

    #[doc(alias = "glSpecializeShader")]
    pub fn specialize_shader(
        &mut self,
        name: u32,
        entry: In<u8>,
        count: usize,
        ids: In<u32>,
        values: In<u32>,
    ) -> GlResult {
        let shader = self.shared.programs.shader(name)?;
        let binary = shader.state.lock().spirv.clone();
        let binary =
            binary.ok_or_else(|| error!(InvalidOperation, "shader {name} has no SPIR-V"))?;
        ensure!(!shader.status().0, InvalidOperation, "shader {name} is already specialised");
        let constants = (0..count).map(|index| Ok((ids.get(index)?, values.get(index)?)));
        let constants = constants.collect::<GlResult<Vec<_>>>()?;
        let (entry, stage) = (text(entry)?, shader.stage);
        let options = self.programs.options.clone();
        let digest = digest_of((binary.digest, stage, &entry, &constants, &options));

        let read = move || Outcome {
            value: Some(
                binary.module.specialize(stage, &entry, &constants, &options).map(Arc::new),
            ),
            log: String::new(),
        };
        let Outcome { value, log } = Task::run(read);
        let result = value.unwrap_or(Err(Error::Invalid(log)));
        let outcome = result.clone().map(|shader| Compiled { shader, digest, cached: false });
        shader.state.lock().compile = Some(Task::spawn(move || outcome.clone().into()));
        match result {
            Err(cause @ (Error::NoEntryPoint(..) | Error::NoConstant(_))) => {
                bail!(InvalidValue, "{cause}")
            }
            Err(cause) => self.debug.report_compiler_log(&cause.to_string()),
            Ok(_) => {}
        }
        Ok(())
    }
}
