//! Framebuffer configs, and the X visuals that stand for them.
//!
//! Each config gets a visual of its own while the server has one to spare. A server without GLX has
//! very few, so there configs share a visual, which then stands for the config last chosen with it.

use super::enums::*;
use super::{Display, ErrorCode, Result};
use crate::gpu::Device;
use crate::winsys::selection::Match::{AtLeast, Exact, Mask};
use crate::winsys::selection::{self, Rule};
use crate::winsys::x11::protocol::Screen;
use crate::winsys::{Attributes, Config, Surface, attribute};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

const ACCUMULATION_BITS: i32 = 16;
const COLOR_CHANNELS: [i32; 4] = [RED_SIZE, GREEN_SIZE, BLUE_SIZE, ALPHA_SIZE];
const ACCUMULATION_CHANNELS: [i32; 4] =
    [ACCUM_RED_SIZE, ACCUM_GREEN_SIZE, ACCUM_BLUE_SIZE, ACCUM_ALPHA_SIZE];

/// Table 3.4 of the specification.
static RULES: &[Rule] = &[
    Rule(BUFFER_SIZE, 0, AtLeast),
    Rule(LEVEL, 0, Exact),
    Rule(DOUBLEBUFFER, DONT_CARE, Exact),
    Rule(STEREO, 0, Exact),
    Rule(AUX_BUFFERS, 0, AtLeast),
    Rule(RED_SIZE, 0, AtLeast),
    Rule(GREEN_SIZE, 0, AtLeast),
    Rule(BLUE_SIZE, 0, AtLeast),
    Rule(ALPHA_SIZE, 0, AtLeast),
    Rule(DEPTH_SIZE, 0, AtLeast),
    Rule(STENCIL_SIZE, 0, AtLeast),
    Rule(ACCUM_RED_SIZE, 0, AtLeast),
    Rule(ACCUM_GREEN_SIZE, 0, AtLeast),
    Rule(ACCUM_BLUE_SIZE, 0, AtLeast),
    Rule(ACCUM_ALPHA_SIZE, 0, AtLeast),
    Rule(SAMPLE_BUFFERS, 0, AtLeast),
    Rule(SAMPLES, 0, AtLeast),
    Rule(RENDER_TYPE, RGBA_BIT, Mask),
    Rule(DRAWABLE_TYPE, WINDOW_BIT, Mask),
    Rule(X_RENDERABLE, DONT_CARE, Exact),
    Rule(X_VISUAL_TYPE, DONT_CARE, Exact),
    Rule(CONFIG_CAVEAT, DONT_CARE, Exact),
    Rule(TRANSPARENT_TYPE, NONE, Exact),
    Rule(BIND_TO_TEXTURE_RGB_EXT, DONT_CARE, AtLeast),
    Rule(BIND_TO_TEXTURE_RGBA_EXT, DONT_CARE, AtLeast),
    Rule(BIND_TO_MIPMAP_TEXTURE_EXT, DONT_CARE, Exact),
    Rule(BIND_TO_TEXTURE_TARGETS_EXT, DONT_CARE, Mask),
    Rule(Y_INVERTED_EXT, DONT_CARE, Exact),
    Rule(FRAMEBUFFER_SRGB_CAPABLE_ARB, DONT_CARE, Exact),
];

#[derive(Clone, Copy, Debug)]
pub struct FbConfig {
    pub config: Config,
    pub screen: usize,
    pub visual: u32,
}

impl FbConfig {
    /// The `GLXFBConfig`, which holds on every connection to the server.
    pub fn handle(&self) -> usize {
        (self.screen + 1) << 16 | (self.config.id as usize) << 3
    }

    pub fn attribute(&self, name: i32) -> Option<i32> {
        let config = &self.config;
        let accumulation = if config.has_accumulation() { ACCUMULATION_BITS } else { 0 };
        let side = Surface::largest_side() as i32;
        Some(match name {
            FBCONFIG_ID => config.id,
            VISUAL_ID => self.visual as i32,
            SCREEN => self.screen as i32,
            BUFFER_SIZE => config.color_bits(),
            RED_SIZE | GREEN_SIZE | BLUE_SIZE => 8,
            ALPHA_SIZE => config.alpha_bits.into(),
            DEPTH_SIZE => config.depth_bits.into(),
            STENCIL_SIZE => config.stencil_bits.into(),
            ACCUM_ALPHA_SIZE if config.alpha_bits == 0 => 0,
            ACCUM_RED_SIZE | ACCUM_GREEN_SIZE | ACCUM_BLUE_SIZE | ACCUM_ALPHA_SIZE => accumulation,
            DOUBLEBUFFER => config.double_buffered.into(),
            SAMPLE_BUFFERS => (config.samples > 0).into(),
            SAMPLES => config.samples.into(),
            FRAMEBUFFER_SRGB_CAPABLE_ARB => config.srgb.into(),
            USE_GL | RGBA | X_RENDERABLE => 1,
            RENDER_TYPE => RGBA_BIT,
            DRAWABLE_TYPE if config.samples > 0 => WINDOW_BIT | PBUFFER_BIT,
            DRAWABLE_TYPE => WINDOW_BIT | PIXMAP_BIT | PBUFFER_BIT,
            X_VISUAL_TYPE => TRUE_COLOR,
            BIND_TO_TEXTURE_RGB_EXT => (config.samples == 0).into(),
            BIND_TO_TEXTURE_RGBA_EXT => (config.samples == 0 && config.alpha_bits > 0).into(),
            BIND_TO_TEXTURE_TARGETS_EXT => TEXTURE_2D_BIT_EXT | TEXTURE_RECTANGLE_BIT_EXT,
            BIND_TO_MIPMAP_TEXTURE_EXT | Y_INVERTED_EXT => 0,
            CONFIG_CAVEAT | TRANSPARENT_TYPE => NONE,
            MAX_PBUFFER_WIDTH | MAX_PBUFFER_HEIGHT => side,
            MAX_PBUFFER_PIXELS => side.saturating_mul(side),
            LEVEL
            | STEREO
            | AUX_BUFFERS
            | OPTIMAL_PBUFFER_WIDTH_SGIX
            | OPTIMAL_PBUFFER_HEIGHT_SGIX => 0,
            TRANSPARENT_INDEX_VALUE..=TRANSPARENT_ALPHA_VALUE => 0,
            _ => return None,
        })
    }

    /// Smaller is better, by section 3.3.3.
    fn rank(&self, wanted: &Attributes) -> [i32; 9] {
        let config = &self.config;
        let bits = |channels: &[i32]| {
            selection::wanted_bits(channels, wanted, |name| self.attribute(name))
        };
        [
            -bits(&COLOR_CHANNELS),
            config.color_bits(),
            config.double_buffered.into(),
            config.samples.into(),
            -bits(&[DEPTH_SIZE]),
            config.depth_bits.into(),
            config.stencil_bits.into(),
            -bits(&ACCUMULATION_CHANNELS),
            config.id,
        ]
    }
}

pub(super) struct ScreenConfigs {
    configs: Vec<FbConfig>,
    /// The config that each visual stands for.
    by_visual: Mutex<FxHashMap<u32, FbConfig>>,
}

impl ScreenConfigs {
    fn new(index: usize, screen: &Screen) -> Self {
        let plain = Device::get().map(Config::all).unwrap_or_default();
        // Games enable `GL_FRAMEBUFFER_SRGB` without having asked for it, as other GLs let them.
        let all = [true, false].into_iter().flat_map(|double_buffered| {
            plain.iter().map(move |config| Config { srgb: true, double_buffered, ..*config })
        });
        let of_depth = |depth| screen.visuals.iter().filter(move |visual| visual.depth == depth);
        let mut unused = [of_depth(24), of_depth(32)];
        let assign = |config: Config| {
            let own = unused[usize::from(config.transparent)].next();
            let visual = own.or_else(|| of_depth(config.visual_depth()).next())?.id;
            Some(FbConfig { config, screen: index, visual })
        };
        let configs: Vec<_> = Config::numbered(all).into_iter().filter_map(assign).collect();
        let by_visual = screen.visuals.iter().filter_map(|visual| {
            let own = configs.iter().find(|config| config.visual == visual.id);
            let config = own.or_else(|| {
                configs.iter().find(|config| config.config.visual_depth() == visual.depth)
            })?;
            Some((visual.id, *config))
        });
        Self { by_visual: Mutex::new(by_visual.collect()), configs }
    }
}

impl Display {
    fn screen_configs(&self, screen: usize) -> Option<&ScreenConfigs> {
        let screens = self.server().screens.iter().enumerate();
        self.state
            .screens
            .get_or_init(|| {
                screens.map(|(index, screen)| ScreenConfigs::new(index, screen)).collect()
            })
            .get(screen)
    }

    pub fn configs(&self, screen: usize) -> &[FbConfig] {
        self.screen_configs(screen).map_or(&[], |screen| &screen.configs)
    }

    pub fn config(&self, handle: usize) -> Result<FbConfig> {
        let found = self
            .configs((handle >> 16).wrapping_sub(1))
            .iter()
            .find(|config| config.handle() == handle);
        found
            .copied()
            .ok_or_else(|| ErrorCode::GlxBadFbConfig.about(handle as u32, "is not a config"))
    }

    pub fn config_of_visual(&self, screen: usize, visual: u32) -> Option<FbConfig> {
        self.screen_configs(screen)?.by_visual.lock().get(&visual).copied()
    }

    /// A config's visual, which stands for that config from now on.
    pub fn claim_visual(&self, config: FbConfig) -> u32 {
        self.screen_configs(config.screen)
            .inspect(|screen| _ = screen.by_visual.lock().insert(config.visual, config));
        config.visual
    }

    /// `glXChooseFBConfig`: the configs that satisfy a list, best first.
    pub fn choose_configs(&self, screen: usize, wanted: &Attributes) -> Vec<FbConfig> {
        // Toolkits say "not sRGB" where they mean that they do not need it.
        let wanted: Vec<_> = wanted
            .iter()
            .copied()
            .filter(|pair| *pair != (FRAMEBUFFER_SRGB_CAPABLE_ARB, 0))
            .collect();
        let matches = |config: &FbConfig| match attribute(&wanted, FBCONFIG_ID)
            .filter(|id| *id != DONT_CARE)
        {
            Some(id) => config.config.id == id,
            None => selection::satisfies(RULES, &wanted, |name| config.attribute(name)),
        };
        let mut chosen: Vec<_> = self.configs(screen).iter().copied().filter(matches).collect();
        chosen.sort_by_cached_key(|config| config.rank(&wanted));
        if chosen.is_empty() {
            crate::log::warning!("no GLX config has the attributes {wanted:x?}");
        }
        chosen
    }

    /// `glXChooseVisual`, whose list gives no values to its switches. `next` reads the list.
    pub fn choose_visual(&self, screen: usize, mut next: impl FnMut() -> i32) -> Option<FbConfig> {
        let mut wanted = vec![(DOUBLEBUFFER, 0), (RENDER_TYPE, COLOR_INDEX_BIT)];
        loop {
            match next() {
                0 => break,
                USE_GL => {}
                RGBA => wanted.push((RENDER_TYPE, RGBA_BIT)),
                name @ (DOUBLEBUFFER | STEREO) => wanted.push((name, 1)),
                name => wanted.push((name, next())),
            }
        }
        self.choose_configs(screen, &wanted).first().copied()
    }
}
