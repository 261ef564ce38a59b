//! EGL configs: their attributes, and choosing among them.

use super::display::{Objects, WindowSystem};
use super::enums::*;
use super::{Display, Error, Result};
use crate::gl::{self, Api, Version};
use crate::gpu::Device;
use crate::winsys::dma_buf::DrmFormat;
use crate::winsys::gbm::Usage;
use crate::winsys::selection::Match::{AtLeast, Exact, Ignored, Mask};
use crate::winsys::selection::{self, DONT_CARE, Rule};
use crate::winsys::{Attributes, Config, LONGEST_SWAP_INTERVAL, Surface, attribute};

/// Table 3.4 of the specification.
static RULES: &[Rule] = &[
    Rule(BUFFER_SIZE, 0, AtLeast),
    Rule(RED_SIZE, 0, AtLeast),
    Rule(GREEN_SIZE, 0, AtLeast),
    Rule(BLUE_SIZE, 0, AtLeast),
    Rule(LUMINANCE_SIZE, 0, AtLeast),
    Rule(ALPHA_SIZE, 0, AtLeast),
    Rule(ALPHA_MASK_SIZE, 0, AtLeast),
    Rule(BIND_TO_TEXTURE_RGB, DONT_CARE, Exact),
    Rule(BIND_TO_TEXTURE_RGBA, DONT_CARE, Exact),
    Rule(COLOR_BUFFER_TYPE, RGB_BUFFER, Exact),
    Rule(COLOR_COMPONENT_TYPE_EXT, COLOR_COMPONENT_TYPE_FIXED_EXT, Exact),
    Rule(CONFIG_CAVEAT, DONT_CARE, Exact),
    Rule(CONFIG_ID, DONT_CARE, Exact),
    Rule(CONFIG_SELECT_GROUP_EXT, 0, Ignored),
    Rule(CONFORMANT, 0, Mask),
    Rule(DEPTH_SIZE, 0, AtLeast),
    Rule(LEVEL, 0, Exact),
    Rule(MATCH_NATIVE_PIXMAP, NONE, Ignored),
    Rule(MAX_PBUFFER_WIDTH, 0, Ignored),
    Rule(MAX_PBUFFER_HEIGHT, 0, Ignored),
    Rule(MAX_PBUFFER_PIXELS, 0, Ignored),
    Rule(MAX_SWAP_INTERVAL, DONT_CARE, Exact),
    Rule(MIN_SWAP_INTERVAL, DONT_CARE, Exact),
    Rule(NATIVE_RENDERABLE, DONT_CARE, Exact),
    Rule(NATIVE_VISUAL_ID, 0, Ignored),
    Rule(NATIVE_VISUAL_TYPE, DONT_CARE, Exact),
    Rule(RENDERABLE_TYPE, OPENGL_ES_BIT, Mask),
    Rule(SAMPLE_BUFFERS, 0, AtLeast),
    Rule(SAMPLES, 0, AtLeast),
    Rule(STENCIL_SIZE, 0, AtLeast),
    Rule(SURFACE_TYPE, WINDOW_BIT, Mask),
    Rule(Y_INVERTED_NOK, DONT_CARE, Exact),
    Rule(TRANSPARENT_TYPE, NONE, Exact),
    Rule(TRANSPARENT_RED_VALUE, DONT_CARE, Ignored),
    Rule(TRANSPARENT_GREEN_VALUE, DONT_CARE, Ignored),
    Rule(TRANSPARENT_BLUE_VALUE, DONT_CARE, Ignored),
];

#[derive(Clone, Copy, Debug)]
pub(super) struct EglConfig {
    pub config: Config,
    pub surface_types: i32,
    pub renderable_types: i32,
    /// The id of an X visual or the code of a DRM format, or zero.
    pub visual: u32,
    /// An X visual's class.
    visual_type: i32,
    largest_side: i32,
}

/// Each way in which a window system offers a config: native types of surface, a visual and its type.
fn natives(config: &Config, system: &WindowSystem) -> Vec<(i32, u32, i32)> {
    match system {
        WindowSystem::X11 { server, screen } if config.has_byte_colors() => {
            let types = WINDOW_BIT | if config.is_plain() { PIXMAP_BIT } else { 0 };
            let visual = server.screens[*screen]
                .visuals
                .iter()
                .find(|visual| visual.depth == config.visual_depth());
            Vec::from_iter(visual.map(|visual| (types, visual.id, visual.class().into())))
        }
        // On Wayland, a window with alpha is blended.
        WindowSystem::Wayland(_) if config.transparent == config.has_alpha() => {
            vec![(WINDOW_BIT, 0, NONE)]
        }
        WindowSystem::Gbm(gbm) if !config.transparent => {
            let codes = DrmFormat::all(gbm.vulkan)
                .filter(|format| format.has_colors(config.color))
                .map(|format| format.code as u32);
            let drawable =
                codes.filter(|code| gbm.choose_layouts(*code, Usage::RENDERING, &[]).is_some());
            drawable.map(|code| (WINDOW_BIT, code, NONE)).collect()
        }
        WindowSystem::X11 { .. } | WindowSystem::None if !config.transparent => vec![(0, 0, NONE)],
        _ => Vec::new(),
    }
}

impl EglConfig {
    pub fn all(device: &'static Device, system: &WindowSystem) -> Vec<Self> {
        let versions = gl::versions(device);
        let apis = [
            (Api::Compatibility, 1, OPENGL_BIT),
            (Api::Es1, 1, OPENGL_ES_BIT),
            (Api::Es2, 2, OPENGL_ES2_BIT),
            (Api::Es2, 3, OPENGL_ES3_BIT),
        ];
        let offered =
            apis.into_iter().filter(|&(api, major, _)| versions.of(api) >= Some(Version(major, 0)));
        let renderable_types = offered.map(|(.., bit)| bit).sum();
        let largest_side = Surface::largest_side(device) as i32;
        let mut configs = Vec::new();
        for config in Config::all(device) {
            for (native_types, visual, visual_type) in natives(&config, system) {
                let surface_types = native_types | PBUFFER_BIT | SWAP_BEHAVIOR_PRESERVED_BIT;
                configs.push(Self {
                    config,
                    surface_types,
                    renderable_types,
                    visual,
                    visual_type,
                    largest_side,
                });
            }
        }
        configs.iter_mut().zip(1..).for_each(|(described, id)| described.config.id = id);
        configs
    }

    /// EGL would sort 16-bit colour first for a program that names no sizes, and 10-bit colour first
    /// for one that asks for 8. A caveat puts both after the configs that such programs mean.
    fn has_caveat(&self) -> bool {
        !self.config.has_byte_colors() && !self.config.is_float()
    }

    /// An X server blends a window of depth 32 with what is behind it, which a program that only asks
    /// for alpha does not mean. Such configs come after all others.
    fn select_group(&self) -> i32 {
        (self.config.transparent && self.visual != 0).into()
    }

    fn handle(&self) -> usize {
        (self.config.id as usize) << 4
    }

    fn attribute(&self, name: i32) -> Option<i32> {
        let (config, side) = (&self.config, self.largest_side);
        Some(match name {
            CONFIG_ID => config.id,
            CONFIG_SELECT_GROUP_EXT => self.select_group(),
            BUFFER_SIZE => config.color_bits(),
            RED_SIZE => config.color[0].into(),
            GREEN_SIZE => config.color[1].into(),
            BLUE_SIZE => config.color[2].into(),
            ALPHA_SIZE => config.color[3].into(),
            COLOR_COMPONENT_TYPE_EXT if config.is_float() => COLOR_COMPONENT_TYPE_FLOAT_EXT,
            COLOR_COMPONENT_TYPE_EXT => COLOR_COMPONENT_TYPE_FIXED_EXT,
            DEPTH_SIZE => config.depth_bits.into(),
            STENCIL_SIZE => config.stencil_bits.into(),
            SAMPLE_BUFFERS => (config.samples > 0).into(),
            SAMPLES => config.samples.into(),
            SURFACE_TYPE => self.surface_types,
            RENDERABLE_TYPE | CONFORMANT => self.renderable_types,
            COLOR_BUFFER_TYPE => RGB_BUFFER,
            NATIVE_RENDERABLE => (self.surface_types & PIXMAP_BIT != 0).into(),
            NATIVE_VISUAL_ID => self.visual as i32,
            NATIVE_VISUAL_TYPE => self.visual_type,
            CONFIG_CAVEAT if self.has_caveat() => SLOW_CONFIG,
            CONFIG_CAVEAT | TRANSPARENT_TYPE => NONE,
            MAX_PBUFFER_WIDTH | MAX_PBUFFER_HEIGHT => side,
            MAX_PBUFFER_PIXELS => side.saturating_mul(side),
            MAX_SWAP_INTERVAL => LONGEST_SWAP_INTERVAL,
            BIND_TO_TEXTURE_RGB | BIND_TO_TEXTURE_RGBA => config.is_plain().into(),
            Y_INVERTED_NOK => 0,
            LEVEL | LUMINANCE_SIZE | ALPHA_MASK_SIZE | MIN_SWAP_INTERVAL => 0,
            TRANSPARENT_RED_VALUE | TRANSPARENT_GREEN_VALUE | TRANSPARENT_BLUE_VALUE => 0,
            _ => return None,
        })
    }

    /// Smaller is better, by section 3.4.1.2.
    fn rank(&self, wanted: &Attributes) -> [i32; 9] {
        let channels = [RED_SIZE, GREEN_SIZE, BLUE_SIZE, ALPHA_SIZE];
        let bits = selection::wanted_bits(&channels, wanted, |name| self.attribute(name));
        let Config { samples, depth_bits, stencil_bits, id, .. } = self.config;
        [
            self.select_group(),
            self.has_caveat().into(),
            self.config.is_float().into(),
            -bits,
            self.config.color_bits(),
            samples.into(),
            depth_bits.into(),
            stencil_bits.into(),
            id,
        ]
    }
}

fn is_valid(name: i32, value: i32) -> bool {
    match name {
        LEVEL | MATCH_NATIVE_PIXMAP => value != DONT_CARE,
        _ if value == DONT_CARE => RULES.iter().any(|rule| rule.0 == name),
        BIND_TO_TEXTURE_RGB | BIND_TO_TEXTURE_RGBA | NATIVE_RENDERABLE => matches!(value, 0 | 1),
        COLOR_BUFFER_TYPE => matches!(value, RGB_BUFFER | LUMINANCE_BUFFER),
        COLOR_COMPONENT_TYPE_EXT => {
            matches!(value, COLOR_COMPONENT_TYPE_FIXED_EXT | COLOR_COMPONENT_TYPE_FLOAT_EXT)
        }
        CONFIG_CAVEAT => matches!(value, NONE | SLOW_CONFIG | NON_CONFORMANT_CONFIG),
        TRANSPARENT_TYPE => matches!(value, NONE | TRANSPARENT_RGB),
        _ => RULES.iter().any(|rule| rule.0 == name && (value >= 0 || !matches!(rule.2, AtLeast))),
    }
}

impl Objects {
    pub fn config(&self, handle: usize) -> Result<EglConfig> {
        let found = self.configs.iter().find(|config| config.handle() == handle);
        found.copied().ok_or_else(|| Error::new(BAD_CONFIG, "that is not a config"))
    }
}

impl Display {
    pub fn configs(&self) -> Result<Vec<usize>> {
        Ok(self.objects()?.configs.iter().map(EglConfig::handle).collect())
    }

    pub fn config_attribute(&self, handle: usize, name: i32) -> Result<i32> {
        self.objects()?
            .config(handle)?
            .attribute(name)
            .ok_or_else(|| Error::unknown_attribute(name))
    }

    /// The configs that satisfy a list, best first.
    pub fn choose_configs(&self, wanted: &Attributes) -> Result<Vec<usize>> {
        if let Some(&(name, value)) = wanted.iter().find(|(name, value)| !is_valid(*name, *value)) {
            return Err(Error::bad_attribute(name, value));
        }
        let objects = self.objects()?;
        let pixmap_depth = match (attribute(wanted, MATCH_NATIVE_PIXMAP), &objects.system) {
            (None | Some(NONE), _) => None,
            (Some(pixmap), WindowSystem::X11 { server, .. }) => {
                Some(server.connection.geometry(pixmap as u32).map_or(0, |geometry| geometry.depth))
            }
            _ => Some(0),
        };
        let matches = |config: &&EglConfig| match selection::wanted_id(wanted, CONFIG_ID) {
            Some(id) => config.config.id == id,
            None => {
                let fits = |depth| {
                    config.surface_types & PIXMAP_BIT != 0 && config.config.visual_depth() == depth
                };
                pixmap_depth.is_none_or(fits)
                    && selection::satisfies(RULES, wanted, |name| config.attribute(name))
            }
        };
        let mut chosen: Vec<_> = objects.configs.iter().filter(matches).collect();
        chosen.sort_by_cached_key(|config| config.rank(wanted));
        Ok(chosen.into_iter().map(EglConfig::handle).collect())
    }
}
