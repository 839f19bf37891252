fab ACDEFGHIKLMNPQRSTVWY, peptide, ss=1
dss
show cartoon
show spheres, resi 1-4
spectrum count
orient
