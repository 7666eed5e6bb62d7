title: Dynamic linear models, hands on
author: the dlm_teach developers
copyright: "2026"
only_build_toc_files: true
execute:
  execute_notebooks: "off" # `dlm-teach book` runs them first, side by side
bibtex_bibfiles: [references.bib]
parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]
sphinx:
  extra_extensions: [sphinx-mathjax-offline]
  local_extensions: {dlm_book: _ext}
  recursive_update: true
  config:
    nb_render_markdown_format: myst # or maths in Markdown outputs stays raw
    nb_ipywidgets_js: {}
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    myst_heading_anchors: 3
    html_show_search_summary: false # snippets use fetch(), which file:// forbids
    html_context: {default_mode: auto}
    html_theme_options:
      navbar_persistent: [] # or there are two search boxes and a dead phone menu
      use_download_button: false
