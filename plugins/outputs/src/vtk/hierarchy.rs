//! VTK's own format for levels: a `.vthb` file that lists one image per box.

use std::io;

use super::arrays::View;
use super::encoding::File;
use super::image;

/// Adds images for the folder `stem` to `images`, and returns the file that lists them.
pub fn file(view: &View, stem: &str, images: &mut Vec<(String, File)>) -> io::Result<File> {
    let geometry = view.snapshot.geometry();
    let [x, y] = geometry.bounds(0, &view.region(0)).low;
    let frame = stem.rsplit('/').next().unwrap_or(stem);
    let mut text = format!(
        "<?xml version=\"1.0\"?>\n<VTKFile type=\"vtkOverlappingAMR\" version=\"1.1\">\n  <vtkOverlappingAMR origin=\"{x:?} {y:?} 0\" grid_description=\"XY\">\n"
    );
    for level in 0..=geometry.finest() {
        let (region, [dx, dy]) = (view.region(level), geometry.spacing(level));
        let boxes: Vec<_> =
            view.snapshot.level_boxes(level).into_iter().filter(|cells| cells.overlaps(&region)).collect();
        // An empty level crashes ParaView's reader.
        if boxes.is_empty() {
            break;
        }
        text += &format!("    <Block level=\"{level}\" spacing=\"{dx:?} {dy:?} {dx:?}\">\n");
        for (index, cells) in boxes.into_iter().enumerate() {
            let name = format!("{level}_{index}.vti");
            images.push((format!("{stem}/{name}"), image::file(view, level, cells)?));
            let [columns, rows] = [0, 1].map(|axis| {
                format!("{} {}", cells.low[axis] - region.low[axis], cells.high[axis] - region.low[axis] - 1)
            });
            text += &format!(
                "      <DataSet index=\"{index}\" amr_box=\"{columns} {rows} 0 -1\" file=\"{frame}/{name}\"/>\n"
            );
        }
        text += "    </Block>\n";
    }
    Ok(File::of_text(text + "  </vtkOverlappingAMR>\n</VTKFile>\n"))
}
