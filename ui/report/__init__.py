"""The report and the sheet for the tower: what they say, their figures, and their forms as PDF, HTML and DOCX."""
