//! Tables, figures and the page that holds them. Nothing here knows any science.

mod canvas;
mod figure;
mod legend;
mod page;
mod table;

pub(crate) use canvas::Canvas;
pub(crate) use figure::{Colour, Figure};
pub(crate) use page::Page;
pub(crate) use table::{Table, measured, number, short, wrap};
