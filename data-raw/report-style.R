# Writes inst/report/style.docx, the page and styles of the Word report. Pandoc
# supplies the other parts of a document.
#
#   Rscript data-raw/report-style.R

# Sizes are in half points, and spaces and margins in twentieths of a point.
paragraph <- function(id, name, size = 20, before = 0, after = 120,
                      layout = "", outline = "", font = "") {
  sprintf(
    '<w:style w:type="paragraph" w:styleId="%s"><w:name w:val="%s"/><w:qFormat/>
      <w:pPr>%s<w:spacing w:before="%d" w:after="%d"/>%s</w:pPr>
      <w:rPr>%s<w:sz w:val="%d"/></w:rPr></w:style>',
    id, name, layout, before, after, outline, font, size
  )
}
keep <- "<w:keepNext/>"
heading <- '<w:b/><w:color w:val="17405F"/>'
grey <- '<w:color w:val="4A4A4A"/>'

styles <- c(
  '<w:docDefaults><w:rPrDefault><w:rPr>
    <w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial"/>
    <w:sz w:val="20"/><w:lang w:val="en-GB"/>
  </w:rPr></w:rPrDefault></w:docDefaults>',
  '<w:style w:type="paragraph" w:default="1" w:styleId="Normal">
    <w:name w:val="Normal"/><w:pPr><w:spacing w:after="40"/></w:pPr></w:style>',
  paragraph("BodyText", "Body Text", before = 120),
  paragraph("FirstParagraph", "First Paragraph", before = 120),
  paragraph("Compact", "Compact", 16, before = 30, after = 30),
  paragraph("Title", "Title", 36, font = heading),
  paragraph("Date", "Date", font = grey),
  paragraph(
    "Heading1", "heading 1", 26, before = 320, layout = keep,
    outline = '<w:outlineLvl w:val="0"/>', font = heading
  ),
  paragraph("TableCaption", "Table Caption", 17, 200, 60, keep, font = grey),
  paragraph("ImageCaption", "Image Caption", 17, font = grey),
  paragraph("CaptionedFigure", "Captioned Figure", 20, 200, 60, keep),
  '<w:style w:type="table" w:default="1" w:styleId="Table">
    <w:name w:val="Table"/>
    <w:tblPr>
      <w:tblBorders>
        <w:top w:val="single" w:sz="8" w:color="17405F"/>
        <w:bottom w:val="single" w:sz="8" w:color="17405F"/>
        <w:insideH w:val="single" w:sz="4" w:color="D9D9D9"/>
      </w:tblBorders>
      <w:tblCellMar>
        <w:left w:w="60" w:type="dxa"/><w:right w:w="60" w:type="dxa"/>
      </w:tblCellMar>
    </w:tblPr>
    <w:tblStylePr w:type="firstRow"><w:rPr><w:b/></w:rPr></w:tblStylePr>
  </w:style>'
)
a4_page <- '<w:body><w:p/><w:sectPr><w:pgSz w:w="11906" w:h="16838"/>
  <w:pgMar w:top="1134" w:right="1134" w:bottom="1134" w:left="1134"
    w:header="567" w:footer="567" w:gutter="0"/></w:sectPr></w:body>'

write_part <- function(name, content) {
  schema <- "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
  writeLines(
    c(
      '<?xml version="1.0" encoding="UTF-8"?>',
      sprintf('<w:%s xmlns:w="%s">', name, schema), content,
      sprintf("</w:%s>", name)
    ),
    sprintf("word/%s.xml", name)
  )
}
target <- file.path(normalizePath("inst/report"), "style.docx")
unlink(target)
withr::with_tempdir({
  dir.create("word")
  write_part("styles", styles)
  write_part("document", a4_page)
  utils::zip(target, c("word/styles.xml", "word/document.xml"), "-qX9")
})
