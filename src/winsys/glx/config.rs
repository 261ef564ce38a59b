//! Framebuffer configs, and the X visuals that stand for them.
//!
//! Each config gets a visual of its own while the server has one to spare. A server without GLX has
//! very few, so there the other configs borrow one. A visual's id always stands for its owner; the
//! `XVisualInfo` that we give out for a borrower carries a mark that names the borrower.

use super::enums::*;
use super::{Display, ErrorCode, Result};
use crate::gpu::Device;
use crate::winsys::selection::Match::{AtLeast, Exact, Mask};
use crate::winsys::selection::{self, Rule};
use crate::winsys::x11::protocol::{Screen, Visual};
use crate::winsys::x11::xlib::VisualInfo;
use crate::winsys::{Attributes, Config, Surface};
use parking_lot::Mutex;
use rustc_hash::FxHashMap;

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
    pub visual: Visual,
    /// Whether the visual stands for another config.
    borrows_visual: bool,
    largest_side: i32,
}

impl FbConfig {
    /// The `GLXFBConfig`, which holds on every connection to the server.
    pub fn handle(&self) -> usize {
        (self.screen + 1) << 16 | (self.config.id as usize) << 3
    }

    /// Configs of other colours than a visual's are for pbuffers.
    fn has_visual(&self) -> bool {
        self.visual.id != 0
    }

    pub fn attribute(&self, name: i32) -> Option<i32> {
        let config = &self.config;
        let side = self.largest_side;
        Some(match name {
            FBCONFIG_ID => config.id,
            VISUAL_ID => self.visual.id as i32,
            SCREEN => self.screen as i32,
            BUFFER_SIZE => config.color_bits(),
            RED_SIZE..=ALPHA_SIZE => config.color[(name - RED_SIZE) as usize].into(),
            DEPTH_SIZE => config.depth_bits.into(),
            STENCIL_SIZE => config.stencil_bits.into(),
            ACCUM_ALPHA_SIZE if !config.has_alpha() => 0,
            ACCUM_RED_SIZE..=ACCUM_ALPHA_SIZE => Config::ACCUMULATION_BITS,
            DOUBLEBUFFER => config.double_buffered.into(),
            SAMPLE_BUFFERS => (config.samples > 0).into(),
            SAMPLES => config.samples.into(),
            FRAMEBUFFER_SRGB_CAPABLE_ARB => config.srgb.into(),
            USE_GL | RGBA => 1,
            X_RENDERABLE => self.has_visual().into(),
            RENDER_TYPE if config.is_float() => RGBA_FLOAT_BIT_ARB,
            RENDER_TYPE => RGBA_BIT,
            DRAWABLE_TYPE if !self.has_visual() => PBUFFER_BIT,
            DRAWABLE_TYPE if config.is_plain() => WINDOW_BIT | PIXMAP_BIT | PBUFFER_BIT,
            DRAWABLE_TYPE => WINDOW_BIT | PBUFFER_BIT,
            X_VISUAL_TYPE if !self.has_visual() => NONE,
            X_VISUAL_TYPE if self.visual.is_direct => DIRECT_COLOR,
            X_VISUAL_TYPE => TRUE_COLOR,
            BIND_TO_TEXTURE_RGB_EXT => config.is_plain().into(),
            BIND_TO_TEXTURE_RGBA_EXT => (config.is_plain() && config.has_alpha()).into(),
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

    /// Smaller is better, by section 3.3.3. Three things come before its rules, because programs take
    /// the first config: it should be the one that its visual stands for, and have the usual colours
    /// and depth unless they asked for more.
    fn rank(&self, wanted: &Attributes) -> [i32; 12] {
        let config = &self.config;
        let bits = |channels: &[i32]| {
            selection::wanted_bits(channels, wanted, |name| self.attribute(name))
        };
        let is_unusual = !config.has_byte_colors() || config.depth_bits > 24;
        [
            self.visual.is_direct.into(),
            is_unusual.into(),
            self.borrows_visual.into(),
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
    by_visual: FxHashMap<u32, FbConfig>,
    /// The config that the program last got each visual for.
    last_chosen: Mutex<FxHashMap<u32, FbConfig>>,
}

impl ScreenConfigs {
    fn new(index: usize, screen: &Screen) -> Self {
        let device = Device::get();
        let plain = device.map(Config::all).unwrap_or_default();
        let largest_side = device.map_or(0, Surface::largest_side) as i32;
        let (usual, unusual): (Vec<_>, Vec<_>) = plain
            .into_iter()
            .partition(|config| config.has_byte_colors() && config.depth_bits <= 24);
        let mut configs: Vec<FbConfig> = Vec::new();
        for (group, is_direct) in [(&usual, false), (&unusual, false), (&usual, true)] {
            for (double_buffered, config) in
                [true, false].into_iter().flat_map(|both| group.iter().map(move |one| (both, one)))
            {
                // Games enable `GL_FRAMEBUFFER_SRGB` without having asked for it, as other GLs let them.
                let srgb = config.has_byte_colors();
                let config =
                    Config { id: configs.len() as i32 + 1, srgb, double_buffered, ..*config };
                if let Some((visual, borrows_visual)) =
                    visual_for(&config, is_direct, screen, &configs)
                {
                    configs.push(FbConfig {
                        config,
                        screen: index,
                        visual,
                        borrows_visual,
                        largest_side,
                    });
                }
            }
        }
        let mut by_visual = FxHashMap::default();
        for visual in &screen.visuals {
            let owner = configs.iter().find(|config| config.visual == *visual);
            let is_alike = |config: &&FbConfig| {
                (config.visual.depth, config.visual.is_direct) == (visual.depth, visual.is_direct)
            };
            by_visual.extend(
                owner.or_else(|| configs.iter().find(is_alike)).map(|config| (visual.id, *config)),
            );
        }
        Self { configs, by_visual, last_chosen: Mutex::default() }
    }
}

/// A visual for a config, and whether one of the `earlier` configs owns it.
fn visual_for(
    config: &Config,
    is_direct: bool,
    screen: &Screen,
    earlier: &[FbConfig],
) -> Option<(Visual, bool)> {
    if !config.has_byte_colors() {
        return (!config.transparent).then_some((Visual { id: 0, depth: 0, is_direct }, false));
    }
    let suits =
        |visual: &&Visual| (visual.depth, visual.is_direct) == (config.visual_depth(), is_direct);
    let is_free = |visual: &&Visual| earlier.iter().all(|other| other.visual != **visual);
    match screen.visuals.iter().filter(suits).find(is_free) {
        Some(own) => Some((*own, false)),
        // The first visual is the default one, which is left to its owner if there is any other.
        None => Some((*screen.visuals.iter().rfind(suits)?, true)),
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

    /// Programs that pick from the whole list look at sizes and seldom at the render type, so float
    /// configs go only to those that ask for them.
    pub fn listed_configs(&self, screen: usize) -> Vec<FbConfig> {
        let is_fixed =
            |config: &&FbConfig| config.attribute(RENDER_TYPE) != Some(RGBA_FLOAT_BIT_ARB);
        self.configs(screen).iter().filter(is_fixed).copied().collect()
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
        self.screen_configs(screen)?.by_visual.get(&visual).copied()
    }

    /// The config that a description of a visual stands for.
    pub fn config_of_info(&self, info: &VisualInfo) -> Option<FbConfig> {
        let (screen, visual) = (info.screen as usize, info.id as u32);
        let is_marked =
            |config: &&FbConfig| (config.config.id, config.visual.id) == (info.mark(), visual);
        let marked = self.configs(screen).iter().find(is_marked);
        marked.copied().or_else(|| self.config_of_visual(screen, visual))
    }

    /// The config for a context or a pixmap. SDL chooses a visual and then looks it up again by its id,
    /// so a borrower with more samples or depth than the owner is taken to be what is meant.
    pub fn config_to_create(&self, info: &VisualInfo) -> Option<FbConfig> {
        let named = self.config_of_info(info)?;
        let chosen =
            self.screen_configs(named.screen)?.last_chosen.lock().get(&named.visual.id).copied();
        let is_richer = |chosen: &FbConfig| {
            let (more, usual) = (chosen.config, named.config);
            more.double_buffered == usual.double_buffered
                && (more.samples > usual.samples || more.depth_bits > usual.depth_bits)
        };
        Some(chosen.filter(|chosen| info.mark() == 0 && is_richer(chosen)).unwrap_or(named))
    }

    /// The description of a config's visual, which the program frees; or null.
    pub fn visual_info(&self, config: FbConfig) -> *mut VisualInfo {
        let Some(screen) = self.screen_configs(config.screen).filter(|_| config.has_visual())
        else {
            return std::ptr::null_mut();
        };
        screen.last_chosen.lock().insert(config.visual.id, config);
        let mark = if config.borrows_visual { config.config.id } else { 0 };
        self.xlib.visual_info(config.screen, config.visual.id, mark)
    }

    /// `glXChooseFBConfig`: the configs that satisfy a list, best first.
    pub fn choose_configs(&self, screen: usize, wanted: &Attributes) -> Vec<FbConfig> {
        // Toolkits say "not sRGB" where they mean that they do not need it.
        let wanted: Vec<_> = wanted
            .iter()
            .copied()
            .filter(|pair| *pair != (FRAMEBUFFER_SRGB_CAPABLE_ARB, 0))
            .collect();
        let matches = |config: &FbConfig| match selection::wanted_id(&wanted, FBCONFIG_ID) {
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
