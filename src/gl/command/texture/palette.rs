//! The palettes of `EXT_paletted_texture` and `EXT_shared_texture_palette`.

use crate::client::{In, Out};
use crate::enums::*;
use crate::format::{BaseFormat, ClientFormat, InternalFormat, PixelClass};
use crate::gl::operation::transfer::PixelTransfer;
use crate::gl::state::texture::{Palette, Part, Subject, Target, Texture};
use crate::gl::{Context, Dirty, GlError, GlResult, ParamsOut, Setup};
use std::sync::Arc;

/// Whose palette a command is about.
enum Owner {
    Texture(Arc<Texture>),
    Proxy(Arc<Texture>),
    Context,
}

fn color_format(setup: &Setup, format: u32, kind: u32) -> GlResult<ClientFormat> {
    let client = setup.client_format(format, kind)?;
    ensure!(client.class() == PixelClass::Color, InvalidEnum, "a palette holds colours");
    Ok(client)
}

impl Context {
    fn palette_owner(&self, target: u32, takes_proxy: bool) -> GlResult<Owner> {
        if target == SHARED_TEXTURE_PALETTE_EXT {
            return Ok(Owner::Context);
        }
        let accepts = |target, part| {
            matches!(target, Target::D1 | Target::D2 | Target::D3 | Target::Cube)
                && (part == Part::Whole || (takes_proxy && part == Part::Proxy))
        };
        let (texture, part) =
            self.textures.select(Subject::Bound { target }, &accepts, &self.setup)?;
        Ok(if part == Part::Proxy { Owner::Proxy(texture) } else { Owner::Texture(texture) })
    }

    fn palette(&self, owner: &Owner) -> Palette {
        match owner {
            Owner::Texture(texture) | Owner::Proxy(texture) => texture.lock().own_palette().clone(),
            Owner::Context => self.textures.shared_palette.clone(),
        }
    }

    fn set_palette(&mut self, owner: &Owner, palette: Palette) {
        match owner {
            Owner::Texture(texture) | Owner::Proxy(texture) => {
                self.textures.change(texture, &mut self.dirty).palette = Some(Box::new(palette));
            }
            Owner::Context => {
                self.textures.shared_palette = palette;
                self.dirty |= Dirty::TEXTURES | Dirty::FIXED_FUNCTION;
            }
        }
    }

    fn unpack_entries(
        &mut self,
        client: ClientFormat,
        count: u32,
        pixels: In<u8>,
    ) -> GlResult<Vec<[u8; 4]>> {
        let Some(source) = PixelTransfer!(self).unpack_source(client, [count, 1, 1], 1, pixels)?
        else {
            return Ok(vec![[0; 4]; count as usize]);
        };
        let texels =
            PixelTransfer!(self).unpack_to_vec(&source, Palette::FORMAT, BaseFormat::Rgba)?;
        Ok(texels.as_chunks().0.to_vec())
    }

    #[doc(alias = "glColorTableEXT")]
    pub fn color_table(
        &mut self,
        target: u32,
        token: u32,
        width: u32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> GlResult {
        let owner = self.palette_owner(target, true)?;
        let internal = self.setup.known_format(token)?;
        let is_color = internal.base.is_color() && !internal.is_integer();
        ensure!(is_color, InvalidEnum, "a palette holds colours");
        let client = color_format(&self.setup, format, kind)?;
        ensure!(width.is_power_of_two(), InvalidValue, "the width {width} is no power of two");
        let fits = width <= Palette::MOST_ENTRIES;
        let entries = if let Owner::Proxy(_) = owner {
            vec![[0; 4]; if fits { width as usize } else { 0 }]
        } else {
            ensure!(fits, InvalidValue, "{width} entries are too many");
            self.unpack_entries(client, width, pixels)?
        };
        self.set_palette(&owner, Palette::new(token, internal.base, entries));
        Ok(())
    }

    #[doc(alias = "glColorSubTableEXT")]
    pub fn color_sub_table(
        &mut self,
        target: u32,
        first: usize,
        count: u32,
        format: u32,
        kind: u32,
        pixels: In<u8>,
    ) -> GlResult {
        let owner = self.palette_owner(target, false)?;
        let (client, mut palette) =
            (color_format(&self.setup, format, kind)?, self.palette(&owner));
        let count = count.min(palette.entries().len().saturating_sub(first) as u32);
        palette.replace(first, &self.unpack_entries(client, count, pixels)?);
        self.set_palette(&owner, palette);
        Ok(())
    }

    #[doc(alias = "glGetColorTableEXT")]
    pub fn get_color_table(
        &mut self,
        target: u32,
        format: u32,
        kind: u32,
        pixels: Out<u8>,
    ) -> GlResult {
        let palette = self.palette(&self.palette_owner(target, false)?);
        let (client, size) =
            (color_format(&self.setup, format, kind)?, [palette.entries().len() as u32, 1, 1]);
        let Some(destination) =
            PixelTransfer!(self).pack_destination(client, size, 1, pixels, None)?
        else {
            return Ok(());
        };
        let texels = palette.entries().as_flattened();
        PixelTransfer!(self).pack_from_bytes(&destination, texels, Palette::FORMAT, palette.base)
    }

    #[doc(alias = "glGetColorTableParameter{i,f}vEXT")]
    pub fn get_color_table_parameter(
        &mut self,
        target: u32,
        name: u32,
        out: ParamsOut,
    ) -> GlResult {
        let palette = self.palette(&self.palette_owner(target, true)?);
        let internal =
            InternalFormat::get(palette.base.token()).filter(|_| !palette.entries().is_empty());
        let bits = internal.map(|internal| internal.bits(Palette::FORMAT)).unwrap_or_default();
        out.write(match name {
            COLOR_TABLE_FORMAT => palette.token,
            COLOR_TABLE_WIDTH => palette.entries().len() as u32,
            COLOR_TABLE_RED_SIZE => bits.red.into(),
            COLOR_TABLE_GREEN_SIZE => bits.green.into(),
            COLOR_TABLE_BLUE_SIZE => bits.blue.into(),
            COLOR_TABLE_ALPHA_SIZE => bits.alpha.into(),
            COLOR_TABLE_LUMINANCE_SIZE => bits.luminance.into(),
            COLOR_TABLE_INTENSITY_SIZE => bits.intensity.into(),
            _ => return Err(GlError::bad_enum(name, "parameter of a palette")),
        })
    }
}
