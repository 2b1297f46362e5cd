format: 2
language: cpp
grammar: cpp
# A `.h` file does not say which language it is in, and this grammar reads both.
extensions: [cpp, cc, cxx, c++, h, hh, hpp, hxx, inl, ipp, tpp]
