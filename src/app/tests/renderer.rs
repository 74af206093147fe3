//! Draws a test's frames with the window's own OpenGL painter, on a driver but with no display.

use std::num::NonZeroU32;
use std::sync::Arc;

use eframe::{egui_glow, glow};
use egui::{Context, FullOutput, TexturesDelta};
use glutin::api::egl::context::PossiblyCurrentContext;
use glutin::api::egl::device::Device;
use glutin::api::egl::display::Display;
use glutin::api::egl::surface::Surface;
use glutin::config::{ConfigSurfaceTypes, ConfigTemplateBuilder};
use glutin::context::ContextAttributesBuilder;
use glutin::prelude::*;
use glutin::surface::{PbufferSurface, SurfaceAttributesBuilder};
use image::RgbaImage;

const LONGEST_SIDE: NonZeroU32 = NonZeroU32::new(2048).unwrap();

pub(super) struct Renderer {
    painter: egui_glow::Painter,
    /// The painter draws into these, so they must outlive it.
    _target: (PossiblyCurrentContext, Surface<PbufferSurface>),
}

impl Renderer {
    /// It takes Mesa's software driver, so that the pixels do not depend on the graphics card.
    pub(super) fn new() -> Self {
        let mut devices = Device::query_devices().expect("EGL is installed");
        let device = devices
            .find(|device| device.extensions().contains("EGL_MESA_device_software"))
            .expect("Mesa's software driver is installed");
        let template = ConfigTemplateBuilder::new().with_surface_type(ConfigSurfaceTypes::PBUFFER).build();
        let size = SurfaceAttributesBuilder::<PbufferSurface>::new().build(LONGEST_SIDE, LONGEST_SIDE);
        // SAFETY: No handle of a window or a display is passed, and the context is current before OpenGL is loaded.
        let (gl, target) = unsafe {
            let display = Display::with_device(&device, None).unwrap();
            let config = display.find_configs(template).unwrap().next().unwrap();
            let surface = display.create_pbuffer_surface(&config, &size).unwrap();
            let context = display.create_context(&config, &ContextAttributesBuilder::new().build(None)).unwrap();
            let context = context.make_current(&surface).unwrap();
            (glow::Context::from_loader_function_cstr(|name| display.get_proc_address(name)), (context, surface))
        };
        Self { painter: egui_glow::Painter::new(Arc::new(gl), "", None, false).unwrap(), _target: target }
    }
}

impl egui_kittest::TestRenderer for Renderer {
    fn handle_delta(&mut self, delta: &mut TexturesDelta) {
        self.painter.paint_and_update_textures([1, 1], 1.0, &[], delta);
    }

    fn render(&mut self, egui_ctx: &Context, output: &FullOutput) -> Result<RgbaImage, String> {
        let scale = output.pixels_per_point;
        let size = <[f32; 2]>::from(egui_ctx.content_rect().size() * scale).map(|side| side.round() as u32);
        self.painter.clear(size, [0.0, 0.0, 0.0, 1.0]);
        self.painter.paint_primitives(size, scale, &egui_ctx.tessellate(output.shapes.clone(), scale));
        let pixels = self.painter.read_screen_rgba(size).as_raw().to_vec();
        RgbaImage::from_raw(size[0], size[1], pixels).ok_or("the picture has the wrong size".to_owned())
    }
}

impl Drop for Renderer {
    fn drop(&mut self) {
        self.painter.destroy();
    }
}
