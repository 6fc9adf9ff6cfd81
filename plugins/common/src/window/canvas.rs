//! Paints `egui`'s shapes with OpenGL.

use std::sync::Arc;

use baseview::gl::GlContext;
use baseview::{HandlerError, WindowContext};
use egui::{Context, FullOutput};
use egui_glow::{Painter, glow};

pub(super) struct Canvas {
    gl: GlContext,
    painter: Painter,
}

/// Does `work` while `gl` is this thread's OpenGL context. A host may have its own there otherwise.
#[allow(unsafe_code, reason = "OpenGL's context belongs to a thread")]
fn within<T>(gl: &GlContext, work: impl FnOnce() -> T) -> Result<T, baseview::Error> {
    // SAFETY: A `GlContext` cannot leave its window's thread, and no other is current meanwhile.
    unsafe { gl.make_current() }?;
    let result = work();
    // SAFETY: It was made current above.
    unsafe { gl.make_not_current() }.map(|()| result)
}

impl Canvas {
    #[allow(unsafe_code, reason = "OpenGL's functions are looked up by name")]
    pub fn new(window: &WindowContext) -> Result<Self, HandlerError> {
        let missing = || HandlerError::from_boxed("the window has no OpenGL".into());
        let gl = window.gl_context().ok_or_else(missing)?;
        let painter = within(&gl, || {
            // SAFETY: The addresses are those of the current context, the only one they are used in.
            let functions =
                unsafe { glow::Context::from_loader_function_cstr(|it| gl.get_proc_address(it)) };
            Painter::new(Arc::new(functions), "", None, true)
        })??;
        Ok(Self { gl, painter })
    }

    pub fn max_texture_side(&self) -> usize {
        self.painter.max_texture_side()
    }

    /// Takes the shapes and the textures out of `output`.
    pub fn paint(
        &mut self,
        egui: &Context,
        output: &mut FullOutput,
        pixels: [u32; 2],
    ) -> Result<(), baseview::Error> {
        let (scale, textures) = (output.pixels_per_point, &mut output.textures_delta);
        let meshes = egui.tessellate(std::mem::take(&mut output.shapes), scale);
        within(&self.gl, || {
            self.painter.clear(pixels, [0.0, 0.0, 0.0, 1.0]);
            self.painter.paint_and_update_textures(pixels, scale, &meshes, textures);
            self.gl.swap_buffers()
        })?
    }
}

impl Drop for Canvas {
    fn drop(&mut self) {
        // If the context has gone already, so has all that was in it.
        let _ = within(&self.gl, || self.painter.destroy());
    }
}
